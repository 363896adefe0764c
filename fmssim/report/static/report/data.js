// The shop, and each run's data, which is unpacked only when it is first shown. Times are in ticks.
"use strict";

const shop = JSON.parse(byId("shop-data").textContent);
const NONE = -1;
const LOOKS = Object.fromEntries(shop.looks.map((look) => [look.key, look]));

const isPerson = (resource) => resource >= shop.firstPerson;
const isUnlimited = (resource) => shop.unlimited.includes(resource);
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Such as "a, b and c", or "a, b, c and 7 more". */
function listed(names, limit = Infinity) {
  const shown = names.length > limit ? [...names.slice(0, limit), `${names.length - limit} more`] : names;
  return [shown.slice(0, -1).join(", "), ...shown.slice(-1)].filter(Boolean).join(" and ");
}

/** Objects from a table that is stored column by column. */
function rowsOf(table) {
  const columns = Object.entries(table);
  return Array.from(columns[0][1], (_, index) => {
    const row = {};
    for (const [name, values] of columns) row[name] = values[index];
    return row;
  });
}

/** Rows that store a `gap` since the end of the row before and a `length`, given a `start` and an `end`. */
function stretchesOf(table) {
  let time = 0;
  const rows = rowsOf(table);
  for (const row of rows) {
    row.start = time + row.gap;
    row.end = time = row.start + row.length;
  }
  return rows;
}

function grouped(rows, key, count) {
  const groups = Array.from({ length: count }, () => []);
  for (const row of rows) groups[row[key]]?.push(row);
  return groups;
}

/** The index of the first stretch that ends after `time`, among stretches in order that don't overlap. */
function firstEndingAfter(stretches, time) {
  let low = 0;
  let high = stretches.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (stretches[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

function stretchAt(stretches, time) {
  const stretch = stretches[firstEndingAfter(stretches, time)];
  return stretch?.start <= time ? stretch : undefined;
}

const inOrderOfTime = (a, b) => a.start - b.start || a.end - b.end;

function unpack(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

/** JSON after its length, in which an array is a reference to the bytes that follow. */
function decode(buffer) {
  const end = 4 + new DataView(buffer).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(buffer.slice(4, end)), (_, value) =>
    value?.array ? new globalThis[value.array](buffer.slice(end + value.from, end + value.to)) : value,
  );
}

async function unpackRun(index) {
  const run = decode(await unpack(`run-${index}`).arrayBuffer());
  const bars = stretchesOf(run.bars);
  for (const bar of bars) {
    const { state, note, origin, destination } = run.sorts[bar.sort];
    Object.assign(bar, { look: LOOKS[state], note, origin, destination });
  }
  for (const { bar, cause, ticks } of rowsOf(run.delays)) {
    (bars[bar].delays ??= []).push({ cause: run.causes[cause], ticks });
  }
  const byResource = grouped(bars, "resource", shop.resources.length);
  // A person's work is the same bar as the machine's.
  for (const bar of bars) byResource[bar.person]?.push(bar);
  for (const lane of byResource.slice(shop.firstPerson)) lane.sort(inOrderOfTime);
  const critical = stretchesOf(run.critical).map(({ start, end, bar }) => ({ ...bars[bar], start, end }));
  return {
    ...run,
    byResource,
    byPart: grouped(bars, "part", parts.length).map((path) => path.sort(inOrderOfTime)),
    critical,
    criticalBars: new Set(rowsOf(run.critical).map(({ bar }) => bars[bar])),
    lastPartOf: new Map(run.lastParts.map((part) => [parts[part].job, part])),
    queues: grouped(stretchesOf(run.queues), "place", shop.places.length),
    holdings: grouped(stretchesOf(run.holdings), "machine", shop.machineCount),
  };
}

/** By how much a job misses its due date, which is below 0 if it is early. Null without a date or work. */
function latenessOf(run, job) {
  const part = run.lastPartOf.get(job);
  return job.due === null || part === undefined ? null : run.completions[part] - job.due;
}

const unpackedRuns = [];
const loadRun = (index) => (unpackedRuns[index] ??= unpackRun(index));

for (const job of shop.jobs) job.parts = 0;
for (const job of shop.parts.job) shop.jobs[job].parts++;

const parts = rowsOf(shop.parts).map((part) => {
  const job = shop.jobs[part.job];
  return { ...part, job, name: job.parts > 1 ? `${job.name} #${part.number}` : job.name };
});
