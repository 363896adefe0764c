// Times as text, and the marks on a time axis. The clock is the shop's own, whatever the reader's zone.
"use strict";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const CLOCK_STEPS = [
  ...[1, 5, 15, 30].map((seconds) => seconds * 1000),
  ...[1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE),
  ...[1, 2, 7, 14, 28, 91, 364].map((days) => days * DAY),
];
const MILLISECONDS_PER_TICK = (1000 * shop.secondsPerUnit) / shop.ticksPerUnit;
const hasClock = shop.start !== null;

const numberFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 4 });
const dayFormat = new Intl.DateTimeFormat("en-GB", {
  timeZone: "UTC",
  weekday: "short",
  day: "numeric",
  month: "short",
});

const formatTicks = (ticks) => numberFormat.format(ticks / shop.ticksPerUnit);
const formatDuration = (ticks) => `${formatTicks(ticks)} ${shop.unit}`;
const momentOf = (ticks) => shop.start + Math.round(ticks * MILLISECONDS_PER_TICK);
const formatDay = (moment) => dayFormat.format(moment).replace(",", "");
const formatHour = (moment, seconds) => new Date(moment).toISOString().substr(11, seconds ? 8 : 5);

function formatClock(ticks) {
  const moment = momentOf(ticks);
  return `${formatDay(moment)} ${formatHour(moment, shop.unit === "s")}`;
}

const formatTime = (ticks) => (hasClock ? formatClock(ticks) : formatDuration(ticks));

/** The lines that tell when a stretch happens. */
function describeStretch({ start, end }) {
  const lines = [`${formatTicks(start)} – ${formatDuration(end)} (${formatDuration(end - start)})`];
  return hasClock ? [...lines, `${formatClock(start)} – ${formatClock(end)}`] : lines;
}

/** The least of 1, 2, 5, 10, 20, ... that is at least `size`. */
function roundStep(size) {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(size)));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= size);
}

function multiplesBetween(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** At most about `count` marks, each with its time, a label, and the day where a new one begins. */
function axisMarks(start, end, count) {
  if (!hasClock) {
    const times = multiplesBetween(roundStep((end - start) / count), start, end);
    return times.map((time) => ({ time, label: formatTicks(time + 0) }));
  }
  const least = (momentOf(end) - momentOf(start)) / count;
  const step = CLOCK_STEPS.find((size) => size >= least) ?? roundStep(least / DAY) * DAY;
  return multiplesBetween(step, momentOf(start), momentOf(end)).map((moment, index) => ({
    time: (moment - shop.start) / MILLISECONDS_PER_TICK,
    label: formatHour(moment, step < MINUTE),
    day: index === 0 || moment % DAY === 0 ? formatDay(moment) : "",
  }));
}
