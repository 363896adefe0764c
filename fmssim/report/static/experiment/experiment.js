// Folded parts of the page wait in a template, and are drawn when they are first opened.
"use strict";

// A toggle event does not bubble, so it is caught on its way down.
document.addEventListener(
  "toggle",
  ({ target }) => {
    const waiting = target.querySelector(":scope > template");
    if (!waiting) return;
    waiting.replaceWith(waiting.content);
    for (const source of target.querySelectorAll(".plot > script")) {
      drawFigure(source.parentNode, JSON.parse(source.textContent));
    }
  },
  true,
);
