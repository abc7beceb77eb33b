// Draws the comparison that the reader picks. Every printed number was computed and formatted by the build.
(() => {
  const data = window.explorerData;
  const names = data.treatments;
  const SVG = new Set(["svg", "g", "line", "rect", "path", "circle", "text", "title"]);
  const PLOT = 280;

  function node(tag, attributes = {}, ...children) {
    const made = SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.append(...children);
    return made;
  }

  // The data hold each pair once, from the earlier treatment to the later.
  function comparison(treatment, comparator) {
    const mirrored = comparator > treatment;
    const pair = data.pairs[mirrored ? `${treatment},${comparator}` : `${comparator},${treatment}`];
    const turn = (list) => (mirrored ? [...list].reverse() : list);
    const row = (kind, total) => ([label, weight, share, values, texts]) => ({
      kind, total, weight, share,
      label: Array.isArray(label) ? turn(label).map((t) => names[t]).join(" → ") : label,
      values: values && (mirrored ? [-values[0], -values[2], -values[1]] : values),
      text: texts ? texts[Number(mirrored)] : "–",
    });
    return {
      name: `${names[treatment]} vs ${names[comparator]}`,
      sides: [names[treatment], names[comparator]],
      test: pair.test,
      studies: pair.studies.map(row("direct")),
      routes: (pair.routes ?? []).map(row("indirect")),
      direct: row("direct", true)(pair.direct),
      indirect: row("indirect", true)(pair.indirect),
      network: row("network", true)(pair.network),
      order: pair.order && turn(pair.order),
      flows: pair.flows?.map(([u, v, ...rest]) => [...turn([u, v]), ...rest]),
      allFlows: pair.allFlows,
    };
  }

  function split(view) {
    const sides = [view.direct, view.indirect];
    const bar = node("div", { class: "bar", role: "img", "aria-label": sides.map((s) => `${s.label} ${s.share}`).join(", ") });
    for (const side of sides) {
      const part = node("div", { class: side.kind, title: `${side.label}: ${side.share}` });
      part.style.flexGrow = Math.max(0, side.weight);
      bar.append(part);
    }
    const test = view.test
      ? `Test of direct against indirect evidence: ${view.test[0]}, and ${view.test[1]} after Holm’s adjustment.`
      : "Direct and indirect evidence cannot be tested against each other here.";
    return [
      node("h2", {}, view.name),
      node("p", { "aria-live": "polite" }, `${data.heading}: `, node("strong", { id: "explorer-estimate" }, view.network.text),
        `. Direct evidence (blue) carries ${view.direct.share} of the weight, and indirect evidence (orange) ${view.indirect.share}.`),
      bar,
      node("p", {}, test),
    ];
  }

  // Round values on the axis, no closer than their labels allow.
  function ticks(low, high, x) {
    const step = [1, 2, 5, 10].map((m) => m * 10 ** Math.floor(Math.log10((high - low) / 5))).find((s) => s >= (high - low) / 5);
    const candidates = data.ratio
      ? [1, 2, 0.5, 10, 0.1, 5, 0.2, 100, 0.01, 1000, 0.001, 1.5, 0.7, 1.2, 0.8, 1.1, 0.9].map((v) => [Math.log(v), v])
      : Array.from({ length: 21 }, (_, i) => (i % 2 ? i + 1 : -i) / 2 * step).map((v) => [v, Number(v.toPrecision(6))]);
    const kept = [];
    for (const [at, label] of candidates) {
      if (at >= low && at <= high && kept.every(([other]) => Math.abs(x(other) - x(at)) > 40)) kept.push([at, label]);
    }
    return kept.map(([at, label]) => node("text", { x: x(at), y: 13, "text-anchor": "middle" }, String(label).replace("-", "−")));
  }

  function forest(view) {
    const rows = [...view.studies, view.direct, ...view.routes, view.indirect, view.network];
    const values = rows.filter((row) => row.values).flatMap((row) => (row.total || row.weight > 0.02 ? row.values : []));
    const margin = (Math.max(0, ...values) - Math.min(0, ...values)) * 0.06;
    const [low, high] = [Math.min(0, ...values) - margin, Math.max(0, ...values) + margin];
    const x = (value) => 12 + (PLOT - 24) * Math.min(1, Math.max(0, (value - low) / (high - low)));
    const rule = (at, dashes) => node("line", { x1: x(at), x2: x(at), y1: 0, y2: 28, stroke: "#666", "stroke-dasharray": dashes });

    function drawing(row) {
      const tip = `${row.label}: ${row.text}, weight ${row.share}`;
      const svg = node("svg", { width: PLOT, height: 28, role: "img" }, node("title", {}, tip), rule(0, "none"), rule(view.network.values[0], "4 3"));
      if (!row.values) return svg;
      const [estimate, lower, upper] = row.values;
      const half = 2 + 7 * Math.sqrt(Math.min(1, Math.abs(row.weight)));
      svg.append(node("line", { x1: x(lower), x2: x(upper), y1: 14, y2: 14, stroke: "#222", "stroke-width": 1.5 }));
      if (lower < low) svg.append(node("path", { d: `M${x(low) - 7} 14l7-4v8z` }));
      if (upper > high) svg.append(node("path", { d: `M${x(high) + 7} 14l-7-4v8z` }));
      if (estimate >= low && estimate <= high) {
        const shape = row.total ? `M${x(estimate) - half} 14l${half} ${-half}l${half} ${half}l${-half} ${half}z`
          : `M${x(estimate) - half} ${14 - half}h${2 * half}v${2 * half}h${-2 * half}z`;
        svg.append(node("path", { class: row.kind, d: shape }));
      }
      return svg;
    }

    const right = { style: "text-align: right" };
    const [left, other] = data.better === "lower" ? view.sides : [...view.sides].reverse();
    const favours = data.better ? ` Left of the solid line favours ${left}, and right of it favours ${other}.` : "";
    const table = node("table", { id: "explorer-forest" },
      node("thead", {}, node("tr", {}, node("th", {}, "Study or route"), node("th", right, "Weight"), node("th", right, data.heading), node("th", {}, "Forest plot"))),
      node("tbody", {}, ...rows.map((row) => node("tr", row.total ? { class: "total", id: `explorer-${row.kind}` } : {},
        node("td", {}, row.label), node("td", right, row.share), node("td", right, row.text), node("td", {}, drawing(row))))),
      node("tfoot", {}, node("tr", {}, node("td", { colspan: 3 }), node("td", {}, node("svg", { width: PLOT, height: 20, "aria-hidden": true }, ...ticks(low, high, x))))));
    return [
      node("h3", {}, "Studies and routes"),
      node("p", {}, "A route adds up the indirect paths through the same treatments; its weight depends on how paths are extracted. "
        + `The solid line marks no effect, and the dashed line the network estimate.${favours} ${data.model}`),
      node("div", { class: "scroll", tabindex: 0 }, table),
    ];
  }

  // Treatments run down the page in the order of the flow, and each arc joins a pair that studies compare.
  function flow(view) {
    const heading = node("h3", {}, "Flow of evidence");
    if (!view.flows) return [heading, node("p", {}, "In a network this large, routes and flow are prepared for the report’s targets alone.")];
    const step = Math.max(34, 200 / view.order.length);
    const y = (t) => 24 + step * view.order.indexOf(t);
    const height = y(view.order.at(-1)) + 24;
    const width = Math.min(700, Math.max(340, output.clientWidth));
    const left = Math.min(width - 90, 30 + 6.5 * Math.max(...view.order.map((t) => names[t].length)));
    const words = ([u, v, , share]) => `${names[u]} → ${names[v]}: ${share}`;
    const svg = node("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Flow of evidence for ${view.name}; the list below has its numbers` });
    for (const edge of view.flows) {
      const [u, v, weight] = edge;
      const reach = (width - 20 - left) * Math.abs(y(v) - y(u)) / (height - 48) * 4 / 3;
      const direct = u === view.order[0] && v === view.order.at(-1);
      svg.append(node("path", {
        d: `M${left} ${y(u)}c${reach} 0 ${reach} ${y(v) - y(u)} 0 ${y(v) - y(u)}`,
        fill: "none", stroke: direct ? "#0072b2" : "#e69f00", opacity: weight < 0.01 ? 0.35 : 0.85, "stroke-width": Math.max(1.2, 26 * Math.min(1, weight)),
      }, node("title", {}, words(edge))));
    }
    for (const t of view.order) {
      svg.append(node("circle", { cx: left, cy: y(t), r: 6, fill: "#1c2127" }),
        node("text", { x: left - 12, y: y(t) + 4, "text-anchor": "end" }, names[t]));
    }
    const cut = view.allFlows > view.flows.length ? ` The ${view.flows.length} largest of ${view.allFlows} flows are shown.` : "";
    return [
      heading,
      node("p", {}, `Weight flows from the comparator, at the top, to the treatment, at the bottom. Wider arcs carry more, and pale ones less than 1%.${cut}`),
      node("div", { id: "explorer-flow" }, svg),
      node("details", {}, node("summary", {}, "The flows as a list"), node("ul", {}, ...view.flows.map((edge) => node("li", {}, words(edge))))),
    ];
  }

  const picker = (id) => node("select", { id }, ...names.map((name, i) => node("option", { value: i }, name)));
  const [treatment, comparator] = [picker("treatment"), picker("comparator")];
  const swap = node("button", { type: "button", id: "swap" }, "Swap");
  const output = node("div");

  function show() {
    if (treatment.value === comparator.value) return output.replaceChildren(node("p", { role: "status" }, "Choose two different treatments."));
    const view = comparison(Number(treatment.value), Number(comparator.value));
    output.replaceChildren(...split(view), ...forest(view), ...flow(view));
  }

  [treatment.value, comparator.value] = data.start;
  treatment.addEventListener("change", show);
  comparator.addEventListener("change", show);
  swap.addEventListener("click", () => {
    [treatment.value, comparator.value] = [comparator.value, treatment.value];
    show();
  });
  document.getElementById("explorer").append(
    node("div", { class: "pickers" }, node("label", {}, "Treatment", treatment), node("label", {}, "Comparator", comparator), swap),
    output,
  );
  show();
})();
