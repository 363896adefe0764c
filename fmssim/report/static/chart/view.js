// The window of time that charts show, and the buttons and keys that move it.
"use strict";

class TimeView {
  start = 0;
  end = 1;
  horizon = 1;
  listeners = [];

  get length() {
    return this.end - this.start;
  }

  get isWhole() {
    return this.length >= this.horizon;
  }

  /** A view that was zoomed stays where it is, so that methods can be compared at one spot. */
  setHorizon(horizon) {
    const wasWhole = this.isWhole;
    this.horizon = Math.max(horizon, 1);
    this.place(this.start, wasWhole ? this.horizon : this.length);
  }

  place(start, length) {
    const kept = Math.min(Math.max(length, 10), this.horizon);
    this.start = Math.max(0, Math.min(start, this.horizon - kept));
    this.end = this.start + kept;
  }

  show(start, end) {
    this.place(start, end - start);
    for (const listener of this.listeners) listener();
  }

  zoom(factor, around = this.start + this.length / 2) {
    this.show(around - (around - this.start) / factor, around + (this.end - around) / factor);
  }

  pan(share) {
    this.show(this.start + share * this.length, this.end + share * this.length);
  }
}

const VIEW_MOVES = [
  { name: "Zoom in", sign: "+", keys: ["+", "="], move: (view) => view.zoom(2) },
  { name: "Zoom out", sign: "−", keys: ["-"], move: (view) => view.zoom(0.5) },
  { name: "Earlier", sign: "←", keys: ["ArrowLeft"], move: (view) => view.pan(-0.25) },
  { name: "Later", sign: "→", keys: ["ArrowRight"], move: (view) => view.pan(0.25) },
  { name: "Show all", sign: "All", keys: ["0", "Home"], move: (view) => view.show(0, view.horizon) },
];

function addViewButtons(node, view) {
  for (const { name, sign, move } of VIEW_MOVES) {
    const button = html("button", { type: "button", "aria-label": name, title: name }, sign);
    button.addEventListener("click", () => move(view));
    node.append(button);
  }
}

function moveViewByKey(view, event) {
  const chosen = VIEW_MOVES.find(({ keys }) => keys.includes(event.key));
  if (!chosen || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  chosen.move(view);
}

const LANES_PER_PAGE = 60;

/** The lanes that `select` has chosen. It offers pages only when the lanes are too many for one chart. */
function pageOfLanes(select, lanes) {
  const labels = [];
  for (let first = 0; first < lanes.length; first += LANES_PER_PAGE) {
    const last = Math.min(first + LANES_PER_PAGE, lanes.length) - 1;
    labels.push(`${lanes[first].label} to ${lanes[last].label}`);
  }
  const page = Math.max(0, Math.min(select.selectedIndex, labels.length - 1));
  select.replaceChildren(...labels.map((label) => html("option", {}, label)));
  select.selectedIndex = page;
  select.parentNode.hidden = labels.length < 2;
  return lanes.slice(page * LANES_PER_PAGE, (page + 1) * LANES_PER_PAGE);
}
