// Hovering, clicking, dragging and keys on a lane chart.
"use strict";

const hoverLabel = document.body.appendChild(html("div", { id: "hover-label", role: "tooltip", hidden: "" }));
const LEAST_DRAG = 6;

function showHoverLabel(lines, event) {
  hoverLabel.hidden = !lines;
  if (!lines) return;
  hoverLabel.replaceChildren(...lines.filter(Boolean).map((line) => html("div", {}, line)));
  const room = document.documentElement.clientWidth - hoverLabel.offsetWidth - 6;
  const fitsBelow = event.clientY + hoverLabel.offsetHeight + 24 < innerHeight;
  hoverLabel.style.left = `${Math.max(6, Math.min(event.clientX + 12, room))}px`;
  hoverLabel.style.top = `${event.clientY + (fitsBelow ? 18 : -hoverLabel.offsetHeight - 12)}px`;
}

addEventListener("scroll", () => showHoverLabel(), { passive: true });

function followPointer(chart) {
  const { canvas, node, view } = chart;
  const band = node.appendChild(html("div", { class: "drag-band", hidden: "" }));
  let pressedAt = null;
  const isDrag = (event) => pressedAt !== null && Math.abs(event.offsetX - pressedAt) >= LEAST_DRAG;
  const dragged = (event) => [pressedAt, event.offsetX].sort((a, b) => a - b);
  const release = () => {
    pressedAt = null;
    band.hidden = true;
  };
  const hover = (event) => {
    const bar = isDrag(event) ? undefined : chart.barAt(event.offsetX, event.offsetY);
    showHoverLabel(bar && chart.scene.describe(bar), event);
    canvas.style.cursor = chart.scene.pick && bar?.part >= 0 ? "pointer" : "";
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pressedAt = event.offsetX;
    canvas.setPointerCapture(event.pointerId);
    hover(event);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!chart.scene) return;
    hover(event);
    band.hidden = !isDrag(event);
    if (band.hidden) return;
    const [left, right] = dragged(event).map((x) => Math.max(chart.left, Math.min(x, chart.right)));
    Object.assign(band.style, { left: `${left}px`, width: `${right - left}px` });
  });
  canvas.addEventListener("pointerup", (event) => {
    if (isDrag(event)) view.show(...dragged(event).map((x) => chart.timeAt(x)));
    else if (pressedAt !== null) chart.scene.pick?.(chart.barAt(event.offsetX, event.offsetY));
    release();
  });
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("mouseleave", () => showHoverLabel());
  canvas.addEventListener("dblclick", () => view.show(0, view.horizon));
  canvas.addEventListener("wheel", (event) => moveViewByWheel(chart, event), { passive: false });
  node.addEventListener("keydown", (event) => moveViewByKey(view, event));
}

/** A plain turn of the wheel is left to scroll the page. */
function moveViewByWheel(chart, event) {
  const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (event.ctrlKey || event.metaKey)
    chart.view.zoom(Math.exp(-event.deltaY / 200), chart.timeAt(event.offsetX));
  else if (isSideways) chart.view.pan(event.deltaX / (chart.right - chart.left));
  else return;
  event.preventDefault();
}
