"use strict";
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(table, head) {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.parentNode.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...table.tBodies[0].rows].sort((first, second) => {
    const a = first.cells[head.cellIndex], b = second.cells[head.cellIndex];
    if (!("key" in a.dataset)) return sign * collator.compare(a.textContent, b.textContent);
    const x = a.dataset.key, y = b.dataset.key;
    // Cells without a value go last in both directions.
    return x === "" || y === "" ? (x === "") - (y === "") : sign * (x - y);
  });
  table.tBodies[0].append(...rows);
}

for (const table of document.querySelectorAll("table.sortable")) {
  for (const head of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    head.addEventListener("click", () => sortBy(table, head));
  }
}
