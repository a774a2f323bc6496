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

// Diagrams start fitted to the page, unless that would make them unreadable.
for (const frame of document.querySelectorAll(".diagram")) {
  const picture = frame.querySelector("svg");
  const { width, height } = picture.viewBox.baseVal;
  const fitted = () => Math.min(1, (frame.clientWidth - 4) / width, 570 / height);
  let scale = 1;
  const resize = (next) => {
    const middle = (frame.scrollLeft + frame.clientWidth / 2) / scale;
    const centre = (frame.scrollTop + frame.clientHeight / 2) / scale;
    scale = Math.min(4, Math.max(fitted(), next));
    picture.setAttribute("width", width * scale);
    picture.setAttribute("height", height * scale);
    frame.scrollLeft = middle * scale - frame.clientWidth / 2;
    frame.scrollTop = centre * scale - frame.clientHeight / 2;
  };
  for (const tool of frame.previousElementSibling.querySelectorAll("button")) {
    tool.addEventListener("click", () => resize(scale * Number(tool.dataset.zoom)));
  }
  resize(0.7);
  frame.scrollTo(0, 0);
}
