// Draws the comparison that the reader picks. Every printed number was computed and formatted by the build.
(() => {
  const outcomes = window.explorerOutcomes;
  const loaded = [window.explorerData];
  let data, names;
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
    const steps = ({ all, rows }) => (
      { all, rows: rows.map(([stops, ...rest]) => [turn(stops).map((t) => names[t]).join(" → "), ...rest]) });
    return {
      name: `${names[treatment]} vs ${names[comparator]}`,
      sides: [names[treatment], names[comparator]],
      test: pair.test,
      studies: pair.studies.map(row("direct")),
      routes: (pair.routes ?? []).map(row("indirect")),
      direct: row("direct", true)(pair.direct),
      indirect: row("indirect", true)(pair.indirect),
      network: row("network", true)(pair.network),
      confidence: pair.confidence?.[Number(mirrored)],
      flows: pair.flows && steps(pair.flows),
      through: pair.through && steps(pair.through),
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
    return [
      node("h2", {}, [outcomes[outcome.value][0], view.name].filter(Boolean).join(": ")),
      node("p", { "aria-live": "polite" }, `${data.heading}: `, node("strong", { id: "explorer-estimate" }, view.network.text),
        `. Direct evidence (blue) carries ${view.direct.share} of the weight, and indirect evidence (orange) ${view.indirect.share}.`),
      ...(data.caveat ? [node("p", {}, node("strong", {}, data.caveat))] : []),
      bar,
      node("p", {}, view.test),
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

  function bars(id, title, { all, rows }) {
    const bar = (weight) => node("div", { class: "share", style: `width: ${100 * Math.min(1, weight)}%` });
    const cut = all > rows.length ? ` (the ${rows.length} largest of ${all})` : "";
    return node("table", { id, class: "bars" },
      node("thead", {}, node("tr", {}, node("th", {}, title + cut), node("th", { style: "text-align: right" }, "Weight"), node("td"))),
      node("tbody", {}, ...rows.map(([label, weight, share]) => node("tr", {},
        node("td", {}, label), node("td", { style: "text-align: right" }, share), node("td", {}, bar(weight))))));
  }

  function flow(view) {
    const heading = node("h3", {}, "Flow of evidence");
    if (!view.flows) return [heading, node("p", {}, "In a network this large, routes and flow are prepared for the report’s targets alone.")];
    return [
      heading,
      node("p", {}, `All of the weight flows from ${view.sides[1]} to ${view.sides[0]}, in steps between treatments that studies compare. `
        + "Weight that takes several steps counts in each of them, so these can add up to more than 100%."),
      bars("explorer-flow", "Step", view.flows),
      ...(view.through.all ? [bars("explorer-through", "Passing through", view.through)] : []),
    ];
  }

  function confidence(view) {
    if (!view.confidence) return [];
    const { rating, domains } = view.confidence;
    return [
      node("h3", {}, "Confidence"),
      node("p", { id: "explorer-confidence" }, rating),
      node("table", { id: "explorer-domains" },
        node("thead", {}, node("tr", {}, node("th", {}, "Domain"), node("th", {}, "Judgement and reason"))),
        node("tbody", {}, ...domains.map(([domain, level, reason]) => node("tr", {},
          node("td", {}, domain), node("td", {}, node("strong", {}, `${level}.`), ` ${reason}`))))),
    ];
  }

  const options = (texts) => texts.map((text, i) => node("option", { value: i }, text));
  const [treatment, comparator] = [node("select", { id: "treatment" }), node("select", { id: "comparator" })];
  const outcome = node("select", { id: "outcome" }, ...options(outcomes.map(([name]) => name)));
  const swap = node("button", { type: "button", id: "swap" }, "Swap");
  const notice = node("p", { role: "status", id: "explorer-notice" });
  const output = node("div");

  function show() {
    notice.textContent = treatment.value === comparator.value ? "Choose two different treatments." : "";
    if (notice.textContent) return output.replaceChildren();
    const view = comparison(Number(treatment.value), Number(comparator.value));
    output.replaceChildren(...split(view), ...confidence(view), ...forest(view), ...flow(view));
  }

  // The pair stays chosen where the outcome has both treatments.
  function open(place) {
    const chosen = names ? [names[treatment.value], names[comparator.value]] : [];
    data = loaded[place];
    names = data.treatments;
    const lacking = chosen.filter((name) => !names.includes(name));
    for (const picker of [treatment, comparator]) picker.replaceChildren(...options(names));
    [treatment.value, comparator.value] = chosen.length && !lacking.length ? chosen.map((name) => names.indexOf(name)) : data.start;
    show();
    if (lacking.length) notice.textContent = `This outcome has no results for ${lacking.join(" or ")}, so another comparison is shown.`;
  }

  outcome.addEventListener("change", () => {
    const place = Number(outcome.value);
    if (loaded[place]) return open(place);
    output.replaceChildren();
    const script = node("script", { src: outcomes[place][1] });
    script.onload = () => {
      loaded[place] = window.explorerData;
      if (Number(outcome.value) === place) open(place);
    };
    script.onerror = () => { notice.textContent = "This outcome’s data could not be loaded."; };
    document.head.append(script);
  });
  // While an outcome loads, the last one's numbers must not appear under its name.
  const refresh = () => data === loaded[outcome.value] && show();
  treatment.addEventListener("change", refresh);
  comparator.addEventListener("change", refresh);
  swap.addEventListener("click", () => {
    [treatment.value, comparator.value] = [comparator.value, treatment.value];
    refresh();
  });
  const labelled = (text, picker) => node("label", {}, text, picker);
  document.getElementById("explorer").append(
    node("div", { class: "pickers" }, ...(outcomes[0][0] ? [labelled("Outcome", outcome)] : []),
      labelled("Treatment", treatment), labelled("Comparator", comparator), swap),
    notice,
    output,
  );
  open(0);
})();
