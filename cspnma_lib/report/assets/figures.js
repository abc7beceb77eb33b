// Puts each figure into the page itself, laid out for the width at hand, so that its marks can show tooltips.
(() => {
  const narrow = matchMedia("(max-width: 40rem)");
  const tip = Object.assign(document.createElement("div"), { id: "tooltip", hidden: true });
  tip.setAttribute("role", "tooltip");
  document.body.append(tip);

  function drawn(source, description) {
    const svg = document.importNode(new DOMParser().parseFromString(source, "image/svg+xml").documentElement, true);
    for (const part of svg.querySelectorAll("[role], [aria-label], [aria-roledescription]")) {
      const text = part.tagName !== "g" && part.getAttribute("aria-label");
      for (const name of ["role", "aria-label", "aria-roledescription"]) part.removeAttribute(name);
      if (text) part.dataset.tip = text;
    }
    svg.setAttribute("role", "img");
    svg.setAttribute("aria-label", description);
    svg.classList.add("figure");
    return svg;
  }

  const figures = [...document.querySelectorAll("main img")].flatMap((image) => {
    const sources = window.pageFigures[image.getAttribute("src").split("/").pop().replace(/\.svg$/, "")];
    return sources ? [{ shown: image, sources, description: image.alt }] : [];
  });

  function layOut() {
    for (const figure of figures) {
      const svg = drawn(figure.sources[Number(narrow.matches)], figure.description);
      figure.shown.replaceWith(svg);
      figure.shown = svg;
    }
  }

  function point(event) {
    const text = event.target.dataset?.tip;
    tip.hidden = !text;
    if (!text) return;
    tip.textContent = text;
    tip.style.left = "0";
    const left = Math.min(event.clientX + 12, document.documentElement.clientWidth - tip.offsetWidth - 4);
    const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
    tip.style.left = `${Math.max(4, left)}px`;
    tip.style.top = `${below ? event.clientY + 16 : event.clientY - tip.offsetHeight - 8}px`;
  }

  for (const kind of ["pointermove", "pointerdown"]) document.addEventListener(kind, point);
  document.addEventListener("scroll", () => { tip.hidden = true; });
  document.addEventListener("keydown", (event) => { tip.hidden ||= event.key === "Escape"; });
  narrow.addEventListener("change", layOut);
  layOut();
})();
