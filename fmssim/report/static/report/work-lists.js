// What each machine, vehicle and person does, in order: one list on screen, and any number on paper.
"use strict";

const MOST_TASKS_ON_SCREEN = 300;
const dayOf = (ticks) => Math.floor(momentOf(ticks) / DAY);

/** A resource's work, each piece once however often it pauses. */
function tasksOf(run, resource) {
  const tasks = [];
  const unfinished = new Map(); // by machine and part, since an unlimited machine has many at once
  for (const bar of run.byResource[resource].filter(isWork)) {
    const key = `${bar.resource} ${bar.part}`;
    const task = bar.resumes ? unfinished.get(key) : undefined;
    if (task) Object.assign(task, { end: bar.end, work: task.work + bar.length });
    else unfinished.set(key, tasks[tasks.push({ bar, start: bar.start, end: bar.end, work: bar.length }) - 1]);
  }
  return tasks;
}

/** The part that a bar works on or, for a changeover or an empty trip, gets ready for. */
function partServed(run, bar) {
  if (bar.part !== NONE) return parts[bar.part];
  const lane = run.byResource[bar.resource];
  let index = firstEndingAfter(lane, bar.end - 1);
  while (lane[index] && (lane[index].part === NONE || lane[index].start < bar.end)) index++;
  return parts[lane[index]?.part];
}

function describeTask(bar) {
  if (bar.look === LOOKS.tool_change) return bar.note;
  if (bar.look === LOOKS.setup) return bar.note ? `Set up for ${bar.note.split(" → ").at(-1)}` : "Set up";
  return bar.operation === NONE ? `${bar.look.label} ${detailOf(bar)}` : detailOf(bar);
}

class WorkLists {
  resource = byId("work-resource");
  day = byId("work-day");

  constructor() {
    this.resource.append(...shop.resources.map((name) => html("option", {}, name)));
    for (const select of [this.resource, this.day]) select.addEventListener("change", () => this.draw());
    byId("print-list").addEventListener("click", () => this.print([this.resource.selectedIndex]));
    byId("print-lists").addEventListener("click", () => this.print([...shop.resources.keys()]));
    addEventListener("afterprint", () => byId("paper").replaceChildren());
  }

  show(run) {
    this.run = run;
    if (hasClock) this.offerDays();
    this.draw();
  }

  offerDays() {
    const chosen = this.day.value;
    const days = new Set(this.run.byResource.flatMap((bars) => bars.filter(isWork).map(({ start }) => dayOf(start))));
    const options = [...days].sort((a, b) => a - b).map((day) => html("option", { value: day }, formatDay(day * DAY)));
    this.day.replaceChildren(html("option", { value: "" }, "all"), ...options);
    this.day.value = days.has(Number(chosen)) ? chosen : "";
    this.day.parentNode.hidden = days.size < 2;
  }

  tasks(resource) {
    const day = this.day.value ? Number(this.day.value) : null;
    const isThatDay = ({ start, end }) => dayOf(start) <= day && day <= dayOf(end > start ? end - 1 : end);
    return tasksOf(this.run, resource).filter((task) => day === null || isThatDay(task));
  }

  draw() {
    const resource = this.resource.selectedIndex;
    const tasks = this.tasks(resource);
    const table = this.tableOf(resource, tasks.slice(0, MOST_TASKS_ON_SCREEN));
    table.classList.add("tall");
    const rest = tasks.length - MOST_TASKS_ON_SCREEN;
    const note = rest > 0 ? `The printed list has ${numberFormat.format(rest)} more lines.` : "";
    byId("work-list").replaceChildren(
      tasks.length ? table : html("p", {}, "No work."),
      html("p", { class: "note" }, note),
    );
  }

  /** While the paper holds lists, they are all that is printed. Of several, those without work are left out. */
  print(resources) {
    const lists = resources.map((resource) => [resource, this.tasks(resource)]);
    const sheets = lists
      .filter(([, tasks]) => tasks.length || lists.length === 1)
      .map(([resource, tasks]) => {
        const sheet = this.tableOf(resource, tasks);
        // In the table's head, the name comes again on each page of a long list.
        const source = `${shop.name} · ${this.run.method}`;
        const title = html("th", { colspan: 9 }, shop.resources[resource], html("small", {}, source));
        sheet.querySelector("thead").prepend(html("tr", { class: "title" }, title));
        return html("article", {}, sheet);
      });
    byId("paper").replaceChildren(...sheets);
    print();
  }

  tableOf(resource, tasks) {
    const partner = ({ bar }) => shop.resources[isPerson(resource) ? bar.resource : bar.person] ?? "";
    const hour = (ticks) => formatHour(momentOf(ticks), shop.unit === "s");
    // The weekday is on every line, since a page may begin within a day.
    const start = ({ start }) => `${formatDay(momentOf(start)).split(" ")[0]} ${hour(start)}`;
    const end = ({ start, end }) => (dayOf(start) === dayOf(end) ? hour(end) : formatClock(end));
    const prose = (text) => html("td", { class: "text prose" }, text);
    const order = ({ part }) => (part ? `${part.name}${part.job.product ? ` (${part.job.product})` : ""}` : "");
    const columns = [
      ["Start", (task) => (hasClock ? start(task) : formatTime(task.start))],
      ["End", (task) => (hasClock ? end(task) : formatTime(task.end))],
      tasks.some(partner) && [isPerson(resource) ? "Where" : "Who", partner],
      [byId("work-list").dataset.noun, (task) => prose(order(task))],
      ["What", ({ bar }) => prose(describeTask(bar))],
      ["Pieces", ({ bar, part }) => (bar.part === NONE ? "" : numberFormat.format(part.pieces))],
      ["Takes", ({ work }) => formatWork(work)],
      dueJobs.length && ["Due", ({ bar, part }) => (bar.part === NONE || part.job.due === null ? "" : formatDue(part.job.due))],
      ["Done", () => html("td", { class: "tick" })],
    ].filter(Boolean);
    const rows = tasks.flatMap((task, index) => {
      task.part = partServed(this.run, task.bar);
      const cells = columns.map(([, cellOf]) => cellOf(task));
      if (!hasClock || (index && dayOf(task.start) === dayOf(tasks[index - 1].start))) return [cells];
      const day = html("th", { colspan: columns.length }, formatDay(momentOf(task.start)));
      return [html("tr", { class: "day" }, day), cells];
    });
    const headings = columns.map(([heading]) => heading);
    return tableOf(headings, rows, headings.indexOf("Pieces"));
  }
}
