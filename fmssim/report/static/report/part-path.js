// One part's whole path, as a table.
"use strict";

/** A table whose first `textColumns` columns hold text, and the others numbers. */
function tableOf(headings, rows, textColumns) {
  const line = (tag, cells) =>
    html(
      "tr",
      {},
      ...cells.map((text, index) => html(tag, index < textColumns ? { class: "text" } : {}, text)),
    );
  const body = html("tbody", {}, ...rows.map((cells) => line("td", cells)));
  return html(
    "div",
    { class: "scroll", tabindex: 0 },
    html("table", {}, html("thead", {}, line("th", headings)), body),
  );
}

function pathOfPart(run, index) {
  const part = parts[index];
  const when = hasClock ? formatClock : formatTicks;
  let before = part.job.release;
  const rows = run.byPart[index].map((bar) => {
    const waited = bar.start - before;
    before = bar.end;
    const times = [
      when(bar.start),
      when(bar.end),
      formatTicks(bar.length),
      waited ? formatTicks(waited) : "–",
    ];
    return [shop.resources[bar.resource], bar.look.label, detailOf(bar), ...times];
  });
  const headings = [
    "Where",
    "What",
    "Detail",
    "Start",
    "End",
    `Takes (${shop.unit})`,
    `Wait before (${shop.unit})`,
  ];
  const done = run.completions[index];
  const late =
    part.job.due !== null && done > part.job.due ? `, ${formatDuration(done - part.job.due)} late` : "";
  return html(
    "div",
    {},
    html("h3", {}, `The path of ${part.name} under ${run.method}`),
    html("p", { class: "note" }, `${describePart(part)}. Done at ${formatTime(done)}${late}.`),
    tableOf(headings, rows, 3),
  );
}
