// Search, and the navigation on small screens. Text only ever enters the page as text nodes.
(() => {
  const here = document.currentScript.src;
  const form = document.getElementById("search");
  const input = document.getElementById("search-input");
  const results = document.getElementById("search-results");
  const MOST = 20;
  let entries = null;
  let requested = false;

  const fold = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

  function element(tag, ...children) {
    const node = document.createElement(tag);
    node.append(...children);
    return node;
  }

  // A script element, because a page opened from disk may not fetch.
  function load() {
    if (requested) return;
    requested = true;
    const script = document.createElement("script");
    script.src = new URL("search-index.js", here);
    script.onload = () => {
      entries = window.searchIndex.map(([title, address, text]) => (
        { title, address, text, foldedTitle: fold(title), foldedText: fold(text) }));
      search();
    };
    document.head.append(script);
  }

  function result(entry, word) {
    const link = element("a", entry.title);
    link.href = new URL(`../../${entry.address}`, here);
    const start = Math.max(0, entry.foldedText.indexOf(word) - 40);
    return element("li", link, element("p", `${start ? "…" : ""}${entry.text.slice(start, start + 130)}…`));
  }

  function search() {
    const words = fold(input.value).split(/\s+/).filter(Boolean);
    if (!entries || !words.length) return results.replaceChildren();
    const score = (entry) => words.filter((word) => entry.foldedTitle.includes(word)).length;
    const found = entries
      .filter((entry) => words.every((word) => entry.foldedTitle.includes(word) || entry.foldedText.includes(word)))
      .sort((a, b) => score(b) - score(a));
    const count = found.length > MOST ? `The first ${MOST} of ${found.length}` : found.length || "No";
    results.replaceChildren(
      element("p", `${count} ${found.length === 1 ? "result" : "results"}`),
      element("ul", ...found.slice(0, MOST).map((entry) => result(entry, words[0]))),
    );
  }

  input.addEventListener("focus", load);
  input.addEventListener("input", () => { load(); search(); });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    results.querySelector("a")?.click();
  });
  form.addEventListener("keydown", (event) => {
    const stops = [input, ...results.querySelectorAll("a")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(document.activeElement) + step]?.focus();
    } else if (event.key === "Escape") {
      input.focus();
      results.replaceChildren();
    }
  });
  document.addEventListener("click", (event) => {
    if (event.target !== input) setTimeout(() => results.replaceChildren());
  });

  if (matchMedia("(max-width: 60rem)").matches) {
    for (const menu of document.querySelectorAll(".sidebar details")) menu.open = false;
  }
})();
