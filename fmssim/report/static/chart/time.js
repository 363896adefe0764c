// Times as text, and the marks on a time axis. The clock is the shop's own, whatever the reader's zone.
"use strict";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const FIRST_MONDAY = 4 * DAY; // of 1970, so that weekly marks fall on Mondays
const CLOCK_STEPS = [
  ...[1, 5, 15, 30].map((seconds) => seconds * 1000),
  ...[1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 7, 14, 28, 91, 364].map((days) => days * DAY),
];
const MILLISECONDS_PER_TICK = (1000 * shop.secondsPerUnit) / shop.ticksPerUnit;
const hasClock = shop.start !== null;

const numberFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 4 });
const tenthsFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 1 });
const dayFormat = new Intl.DateTimeFormat("en-GB", {
  timeZone: "UTC",
  weekday: "short",
  day: "numeric",
  month: "short",
});

const formatTicks = (ticks) => numberFormat.format(ticks / shop.ticksPerUnit);
const formatExactly = (ticks) => `${formatTicks(ticks)} ${shop.unit}`;
const momentOf = (ticks) => shop.start + Math.round(ticks * MILLISECONDS_PER_TICK);
const formatDay = (moment) => dayFormat.format(moment).replace(",", "");
const formatHour = (moment, seconds) => new Date(moment).toISOString().substr(11, seconds ? 8 : 5);

function formatClock(ticks) {
  const moment = momentOf(ticks);
  return `${formatDay(moment)} ${formatHour(moment, shop.unit === "s")}`;
}

const formatTime = (ticks) => (hasClock ? formatClock(ticks) : formatExactly(ticks));

/** Midnight is the end of the day before, since that day is the one that was promised. */
function formatDue(ticks) {
  const moment = momentOf(ticks);
  return hasClock && moment % DAY === 0 ? `${formatDay(moment - DAY)} 24:00` : formatTime(ticks);
}

/** With a clock, in the largest unit of which it holds two. Work is never given in days. */
function formatDuration(ticks, isWork = false) {
  const length = ticks * MILLISECONDS_PER_TICK;
  const units = Object.entries({ days: isWork ? Infinity : DAY, h: HOUR, min: MINUTE });
  const [unit, size] = (hasClock && units.find(([, size]) => length >= 2 * size)) || [];
  return unit ? `${tenthsFormat.format(length / size)} ${unit}` : formatExactly(ticks);
}

function formatHours(ticks) {
  const hours = (ticks * MILLISECONDS_PER_TICK) / HOUR;
  return tenthsFormat.format(hours < 10 ? hours : Math.round(hours));
}

const formatWork = (ticks) => formatDuration(ticks, true);

/** The lines that tell when a stretch happens. */
function describeStretch({ start, end }) {
  const exactly = `${formatTicks(start)} – ${formatExactly(end)}`;
  const length = ` (${formatDuration(end - start)})`;
  return hasClock ? [`${formatClock(start)} – ${formatClock(end)}${length}`, exactly] : [exactly + length];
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
  const moments = multiplesBetween(step, momentOf(start) - FIRST_MONDAY, momentOf(end) - FIRST_MONDAY);
  return moments.map((sinceMonday) => sinceMonday + FIRST_MONDAY).map((moment, index) => ({
    time: (moment - shop.start) / MILLISECONDS_PER_TICK,
    label: step < DAY ? formatHour(moment, step < MINUTE) : "",
    day: index === 0 || moment % DAY === 0 ? formatDay(moment) : "",
  }));
}
