// Colours, hatching and text on a canvas.
"use strict";

const pageStyle = getComputedStyle(document.body);
const [INK, MUTED, RULE, ALERT] = ["ink", "muted", "rule", "alert"].map((name) =>
  pageStyle.getPropertyValue(`--${name}`).trim(),
);
const CHART_FONT = pageStyle.fontFamily;
const CANVAS_SCALE = Math.max(2, Math.ceil(devicePixelRatio)); // sharp on paper too
const HATCH_SIZE = 7;

/** The colour of text that can be read on a background such as "#3b76ad". */
function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.substr(at, 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue > 135 ? INK : "white";
}

function hatchTile({ colour, hatch }) {
  const size = HATCH_SIZE * CANVAS_SCALE;
  const tile = html("canvas", { width: size, height: size });
  const pen = tile.getContext("2d");
  pen.fillStyle = colour;
  pen.fillRect(0, 0, size, size);
  pen.strokeStyle = "rgba(255, 255, 255, 0.7)";
  pen.lineWidth = CANVAS_SCALE;
  for (const shift of [-size, 0, size]) {
    if (hatch !== "/") strokeLine(pen, shift, 0, shift + size, size);
    if (hatch !== "\\") strokeLine(pen, shift, size, shift + size, 0);
  }
  return tile;
}

function fillOf(pen, look) {
  if (!look.hatch) return look.colour;
  if (!look.pattern) {
    look.pattern = pen.createPattern(hatchTile(look), "repeat");
    look.pattern.setTransform(new DOMMatrix().scale(1 / CANVAS_SCALE));
  }
  return look.pattern;
}

function strokeLine(pen, fromX, fromY, toX, toY) {
  pen.beginPath();
  pen.moveTo(fromX, fromY);
  pen.lineTo(toX, toY);
  pen.stroke();
}

/** The text, shortened in the middle if need be, since names tend to differ at their ends. */
function fitText(pen, text, width) {
  if (pen.measureText(text).width <= width) return text;
  const letters = [...text];
  for (let keep = Math.min(letters.length - 1, 60); keep > 1; keep--) {
    const tail = Math.min(4, keep >> 1);
    const short = `${letters.slice(0, keep - tail).join("")}…${letters.slice(-tail).join("")}`;
    if (pen.measureText(short).width <= width) return short;
  }
  return "…";
}

function painted(node, look) {
  if (look.colour) node.style.backgroundColor = look.colour;
  if (look.hatch) node.style.backgroundImage = `url(${(look.tile ??= hatchTile(look).toDataURL())})`;
  return node;
}

function legendItem(look, label = look.label) {
  return html("li", {}, painted(html("i", { class: look.symbol ?? "swatch" }), look), label);
}

/** A bar divided among shares, each `{look, ticks, label}`, with an optional `text` inside. */
function splitBar(shares) {
  const total = sum(shares.map(({ ticks }) => ticks));
  const block = ({ look, ticks, label, text = "" }) => {
    const style = `flex: ${(1000 * ticks) / total}; color: ${inkOn(look.colour)}`;
    return painted(html("span", { style, title: label }, text), look);
  };
  return html("div", { class: "split" }, ...shares.map(block));
}

/** A share that is not quite none, or not quite all, does not read as if it were. */
function formatShare(share) {
  const whole = Math.round(100 * share);
  return whole === 0 && share > 0 ? "<1%" : whole === 100 && share < 1 ? ">99%" : `${whole}%`;
}
