// Makes each `table.sortable` sort by a click on a heading. Cells sort by `data-value`, else by their text.
"use strict";

function compareCells(a, b) {
  if (a.dataset.value !== undefined && b.dataset.value !== undefined)
    return a.dataset.value - b.dataset.value;
  return a.textContent.trim().localeCompare(b.textContent.trim(), "en", { numeric: true });
}

function sortByColumn(table, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const column = heading.cellIndex;
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => sign * compareCells(a.cells[column], b.cells[column])));
}

for (const table of document.querySelectorAll("table.sortable")) {
  for (const heading of table.tHead.rows[0].cells) {
    const button = html("button", { type: "button" }, ...heading.childNodes);
    button.addEventListener("click", () => sortByColumn(table, heading));
    heading.append(button);
  }
}
