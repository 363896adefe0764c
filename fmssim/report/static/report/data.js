// The shop, and each run's data, which is unpacked only when it is first shown. Times are in ticks.
"use strict";

const shop = JSON.parse(byId("shop-data").textContent);
const NONE = -1;
const LOOKS = Object.fromEntries(shop.looks.map((look) => [look.key, look]));

/** Objects from a table that is stored column by column. */
function rowsOf(table) {
  const columns = Object.entries(table);
  return columns[0][1].map((_, index) => {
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

async function unpackRun(index) {
  const run = await unpack(`run-${index}`).json();
  const bars = stretchesOf(run.bars);
  for (const bar of bars) {
    bar.look = shop.looks[bar.look];
    bar.note = run.notes[bar.note];
  }
  return {
    ...run,
    byResource: grouped(bars, "resource", shop.resources.length),
    byPart: grouped(bars, "part", parts.length).map((path) => path.sort(inOrderOfTime)),
    critical: stretchesOf(run.critical),
    queues: grouped(stretchesOf(run.queues), "place", shop.places.length),
    holdings: grouped(stretchesOf(run.holdings), "machine", shop.machineCount),
  };
}

const unpackedRuns = [];
const loadRun = (index) => (unpackedRuns[index] ??= unpackRun(index));

const parts = rowsOf(shop.parts).map((part) => {
  const job = shop.jobs[part.job];
  return { ...part, job, name: job.parts > 1 ? `${job.name} #${part.number}` : job.name };
});
