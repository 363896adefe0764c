// Draws Plotly figures, and keeps them as wide as their place on the page.
"use strict";

const PLOT_SETTINGS = { displayModeBar: false, showTips: false };

function drawFigure(node, figure) {
  if (!node.layout) onWidthChange(node, () => Plotly.relayout(node, { width: node.clientWidth }));
  return Plotly.react(node, figure.data, { ...figure.layout, width: node.clientWidth }, PLOT_SETTINGS);
}

/** Settles once every figure that the template embedded is drawn. */
const figuresDrawn = Promise.all(
  [...document.querySelectorAll(".plot > script")].map((source) =>
    drawFigure(source.parentNode, JSON.parse(source.textContent)),
  ),
);
