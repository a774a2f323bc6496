"use strict";

// Tables. Counts reach 64 bits, so whole numbers are compared as BigInt.
function numberIn(text) {
  if (text === "ω") return Infinity;
  const digits = text.split(" ")[0].replaceAll(",", "");
  if (/^\d+$/.test(digits)) return BigInt(digits);
  return /^\d/.test(digits) ? parseFloat(digits) : -Infinity;
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const numeric = heading.classList.contains("number");
    const compare = numeric
      ? (a, b) => (a > b) - (a < b)
      : new Intl.Collator("en", { numeric: true }).compare;
    const keyed = [...body.rows].map((row) => {
      const text = row.cells[heading.cellIndex].textContent;
      return { row, key: numeric ? numberIn(text) : text };
    });
    keyed.sort((a, b) => sign * compare(a.key, b.key));
    body.replaceChildren(...keyed.map(({ row }) => row));
  });
}

// Trees. The rows are a flat list in preorder, since browsers cap how deep elements may nest.
for (const tree of document.querySelectorAll(".tree")) {
  const rows = [...tree.querySelectorAll(".node")];
  const toggles = [...tree.querySelectorAll(".node > button")];
  const refresh = () => {
    let foldedAt = Infinity;
    for (const row of rows) {
      const depth = Number(row.dataset.depth);
      row.hidden = depth > foldedAt;
      if (!row.hidden) foldedAt = row.firstChild.ariaExpanded === "false" ? depth : Infinity;
    }
  };
  const setOpen = (buttons, open) => {
    for (const button of buttons) button.ariaExpanded = String(open);
    refresh();
  };
  for (const toggle of toggles) {
    toggle.addEventListener("click", () => setOpen([toggle], toggle.ariaExpanded === "false"));
  }
  for (const tool of tree.previousElementSibling.querySelectorAll("button")) {
    tool.addEventListener("click", () => setOpen(toggles, tool.dataset.open === "true"));
  }
  for (const row of rows) {
    const light = (on) => () => {
      for (const link of row.querySelectorAll(".pumped a")) {
        document.querySelector(link.hash).classList.toggle("lit", on);
      }
    };
    row.addEventListener("mouseenter", light(true));
    row.addEventListener("mouseleave", light(false));
  }
}

// Diagrams start whole. A small one is enlarged a little.
for (const frame of document.querySelectorAll(".diagram")) {
  const picture = frame.querySelector("svg");
  const { width } = picture.viewBox.baseVal;
  const shown = () => picture.getBoundingClientRect().width;
  const fit = () => {
    frame.classList.remove("zoomed");
    picture.style.width = `${1.25 * width}px`;
  };
  const zoom = (factor) => {
    const before = picture.getScreenCTM().a * width;
    const middle = (frame.scrollLeft + frame.clientWidth / 2) / Math.max(before, frame.clientWidth);
    const centre = (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
    fit();
    if (before * factor <= picture.getScreenCTM().a * width) return;
    frame.classList.add("zoomed");
    picture.style.width = `${Math.min(4 * width, before * factor)}px`;
    frame.scrollLeft = middle * shown() - frame.clientWidth / 2;
    frame.scrollTop = centre * frame.scrollHeight - frame.clientHeight / 2;
  };
  for (const tool of frame.parentNode.querySelectorAll("[data-zoom]")) {
    tool.addEventListener("click", () => zoom(Number(tool.dataset.zoom)));
  }
  fit();
}
