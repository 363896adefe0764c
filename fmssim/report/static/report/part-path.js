// One part's whole path: what it did, and what it waited for, where and for how long.
"use strict";

const MOST_NAMED_AHEAD = 3;

/** The part's operations and trips, each once however often it pauses, with its waits by cause. */
function stepsOf(run, part) {
  const steps = [];
  let ready = parts[part].job.release;
  for (const bar of run.byPart[part]) {
    if (!bar.resumes) steps.push({ bar, ready, start: bar.start, work: 0, waits: new Map() });
    const step = steps.at(-1);
    Object.assign(step, { end: bar.end, work: step.work + bar.length });
    for (const { cause, ticks } of bar.delays ?? []) step.waits.set(cause, (step.waits.get(cause) ?? 0) + ticks);
    ready = bar.end + bar.rest;
  }
  return steps;
}

/** Each cause with its ticks, the longest first. */
function waitsOf(steps) {
  const totals = new Map();
  for (const step of steps) {
    for (const [cause, ticks] of step.waits) totals.set(cause, (totals.get(cause) ?? 0) + ticks);
  }
  return [...totals].sort((a, b) => b[1] - a[1]);
}

/** Closed hours and rests would have come in any schedule, so they don't count as being held up. */
const holdsUp = ([cause]) => cause.reason !== "closed" && cause.reason !== "resting";

/** The jobs that the step's machine worked on while the part waited, the longest first. */
function jobsAhead(run, { bar, ready, start }) {
  const lane = run.byResource[bar.resource];
  const ticks = new Map();
  for (let index = firstEndingAfter(lane, ready); lane[index]?.start < start; index++) {
    const job = parts[lane[index].part]?.job;
    if (job) ticks.set(job, (ticks.get(job) ?? 0) + lane[index].length);
  }
  const names = [...ticks].sort((a, b) => b[1] - a[1]).map(([job]) => job.name);
  return listed(names, MOST_NAMED_AHEAD);
}

function waitCell(run, step) {
  const lines = waitsOf([step]).map(([cause, ticks]) => {
    const ahead = cause.reason === "queue" && jobsAhead(run, step);
    const text = `${cause.name}: ${formatWork(ticks)}`;
    return html("div", {}, text, ahead ? html("small", {}, ` behind ${ahead}`) : "");
  });
  const unexplained = step.start > step.ready ? formatDuration(step.start - step.ready) : "–";
  return html("td", { class: "text prose" }, ...(lines.length ? lines : [unexplained]));
}

/** All of the part's time from its release, by kind. */
function timeSplit(steps) {
  const shares = new Map();
  const add = (look, label, ticks) =>
    shares.set(label, { look, label, ticks: (shares.get(label)?.ticks ?? 0) + ticks });
  for (const { bar, work } of steps) add(bar.look, bar.look.label, work);
  for (const [cause, ticks] of waitsOf(steps)) add(LOOKS[cause.look], cause.label || cause.name, ticks);
  const shown = [...shares.values()].filter(({ ticks }) => ticks);
  const legend = shown.map(({ look, label, ticks }) => legendItem(look, `${label} ${formatWork(ticks)}`));
  return [splitBar(shown), html("ul", { class: "legend" }, ...legend)];
}

function verdictOn(run, index, steps) {
  const { job } = parts[index];
  const done = run.completions[index];
  const late = job.due === null ? 0 : done - job.due;
  const margin = `${formatDuration(Math.abs(late))} ${late > 0 ? "late" : "early"}`;
  const sentences = [
    describePart(parts[index]) === parts[index].name ? "" : `${describePart(parts[index])}.`,
    `Done ${hasClock ? "on" : "at"} ${formatTime(done)}${late ? `, ${margin}` : ""}.`,
  ];
  if (job.release) {
    const room = late > 0 && job.release <= job.due ? `, ${formatDuration(job.due - job.release)} before it was due` : "";
    sentences.push(`It was released ${hasClock ? "on" : "at"} ${formatTime(job.release)}${room}.`);
  }
  if (job.done) sentences.push(`It goes on with operation ${job.done + 1}.`);
  const waits = waitsOf(steps);
  const longest = waits.filter(holdsUp).slice(0, 3);
  const named = longest.map(([{ name }, ticks]) => `${formatWork(ticks)} for ${name[0].toLowerCase()}${name.slice(1)}`);
  const opening = waits.some(([{ reason }]) => reason === "closed") ? "Apart from closed hours, it" : "It";
  if (named.length) sentences.push(`${opening} waited ${listed(named)}.`);
  const least = sum(steps.map(({ work }) => work)) + sum(run.byPart[index].map(({ rest }) => rest));
  if (late > 0 && job.release + least > job.due) {
    sentences.push(`Its own steps take ${formatWork(least)}, so on this route it is late even without a wait.`);
  }
  return sentences.join(" ").trim();
}

function pathOfPart(run, index) {
  const part = parts[index];
  const steps = stepsOf(run, index);
  const isLate = part.job.due !== null && run.completions[index] > part.job.due;
  const isExplained = run.explainsAll || run.lastPartOf.get(part.job) === index;
  const rows = steps.map((step) => {
    const { bar } = step;
    const where = shop.resources[bar.resource] + (bar.person === NONE ? "" : `, ${shop.resources[bar.person]}`);
    const what = html("td", { class: "text prose" }, detailOf(bar));
    return [where, what, waitCell(run, step), formatTime(step.start), formatTime(step.end), formatWork(step.work)];
  });
  const title = isLate ? `Why is ${part.name} late` : `The path of ${part.name}`;
  return html(
    "div",
    { class: "block" },
    html("h3", {}, `${title} under ${run.method}${isLate ? "?" : ""}`),
    html("p", { class: "answer" }, verdictOn(run, index, steps)),
    ...(isExplained ? timeSplit(steps) : []),
    tableOf(["Where", "What", "Waited for", "Start", "End", "Work"], rows, 3),
  );
}
