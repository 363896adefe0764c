// The table of jobs, the latest first. Typing narrows it, and a chosen job is explained below it.
"use strict";

const MOST_ORDER_ROWS = 500;

/** The items whose text holds what was typed. One whose name it is comes first. */
function matching(items, typed, textOf = (item) => item.name) {
  const wanted = typed.trim().toLowerCase();
  const found = items.filter((item) => textOf(item).toLowerCase().includes(wanted));
  const isNamed = (item) => item.name.toLowerCase() === wanted;
  return [...found.filter(isNamed), ...found.filter((item) => !isNamed(item))];
}

class Orders {
  body = byId("jobs").tBodies[0];
  search = byId("order-search");
  hasDueDates = parts.some(({ job }) => job.due !== null);

  constructor() {
    this.search.addEventListener("input", () => {
      this.chosen = undefined;
      this.draw();
    });
  }

  show(run) {
    this.run = run;
    const lateness = (job) => latenessOf(run, job) ?? -Number.MAX_VALUE;
    this.jobs = [...shop.jobs].sort((a, b) => lateness(b) - lateness(a));
    this.draw();
  }

  draw() {
    const found = matching(this.jobs, this.search.value, (job) => `${job.name}\n${job.product ?? ""}`);
    const shown = found.slice(0, MOST_ORDER_ROWS);
    this.rows = new Map(shown.map((job) => [job, this.rowOf(job)]));
    this.body.replaceChildren(...this.rows.values());
    for (const heading of byId("jobs").tHead.rows[0].cells) heading.removeAttribute("aria-sort");
    const count = `${numberFormat.format(shown.length)} of ${numberFormat.format(this.jobs.length)} shown`;
    byId("order-count").textContent = shown.length < this.jobs.length ? count : "";
    this.explain(this.chosen ?? shown[0]);
  }

  explain(job) {
    for (const [own, row] of this.rows) row.classList.toggle("best", own === job);
    const part = this.run.lastPartOf.get(job);
    byId("order-path").replaceChildren();
    if (part === undefined) return;
    const button = html("button", { type: "button" }, "Show on the chart");
    button.addEventListener("click", () => {
      gantt.follow(job);
      byId("schedule").scrollIntoView();
    });
    byId("order-path").append(pathOfPart(this.run, part), html("div", { class: "controls" }, button));
  }

  rowOf(job) {
    const part = this.run.lastPartOf.get(job);
    const done = this.run.completions[part];
    const late = latenessOf(this.run, job);
    const [cause, ticks] = (part !== undefined && waitsOf(stepsOf(this.run, part)).find(holdsUp)) || [];
    const cell = (value, text, more = {}) => html("td", { "data-value": value ?? 1e300, ...more }, text);
    const margin = `${formatDuration(Math.abs(late))} ${late > 0 ? "late" : "to spare"}`;
    const cells = [
      html("th", { scope: "row" }, html("button", { type: "button" }, job.name)),
      this.body.dataset.products > 0 && html("td", { class: "text" }, job.product ?? ""),
      cell(job.pieces, numberFormat.format(job.pieces)),
      this.hasDueDates && cell(job.due, job.due === null ? "–" : formatDue(job.due)),
      cell(done ?? -1, done === undefined ? "before the start" : formatTime(done)),
      this.hasDueDates && cell(late && -late, late === null ? "–" : margin, late > 0 ? { class: "alert" } : {}),
      html("td", { class: "text prose" }, cause ? `${cause.name}: ${formatWork(ticks)}` : "–"),
      ...job.promised.map((time) => cell(time ?? -1, time === null ? "–" : formatTime(time))),
      ...job.chances.map((chance) =>
        chance === null
          ? cell(null, "–")
          : cell(chance, formatShare(chance), { class: "chance", style: `--risk: ${1 - chance}` }),
      ),
    ];
    const row = html("tr", late > 0 ? { class: "late" } : {}, ...cells.filter(Boolean));
    row.addEventListener("click", () => this.explain((this.chosen = job)));
    return row;
  }
}
