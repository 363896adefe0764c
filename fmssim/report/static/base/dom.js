// Small helpers for building the page. Text only ever enters as text nodes, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** A table whose first `textColumns` columns hold text, and the others numbers. A cell may be a ready `td`. */
function tableOf(headings, rows, textColumns) {
  const cell = (tag, content, index) =>
    content.tagName === "TD" ? content : html(tag, index < textColumns ? { class: "text" } : {}, content);
  const line = (tag, cells) => html("tr", {}, ...cells.map((content, index) => cell(tag, content, index)));
  const body = html("tbody");
  for (const cells of rows) body.append(cells.tagName ? cells : line("td", cells));
  const table = html("table", {}, html("thead", {}, line("th", headings)), body);
  return html("div", { class: "scroll", tabindex: 0 }, table);
}

const widthWatchers = [];

/** Calls `redraw` whenever the node's width changes, on screen or for printing. */
function onWidthChange(node, redraw) {
  let width = node.clientWidth;
  const check = () => {
    if (node.clientWidth === width || node.clientWidth === 0) return;
    width = node.clientWidth;
    redraw();
  };
  widthWatchers.push(check);
  new ResizeObserver(() => requestAnimationFrame(check)).observe(node);
}

// Observers don't run between the print command and the printout.
for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => {
    document.body.classList.toggle("printing", event === "beforeprint");
    widthWatchers.forEach((check) => check());
  });
}
