// What a bar of the schedule says: its labels and its hover text.
"use strict";

const isTrip = (bar) => bar.origin !== NONE;
const routeOf = (bar) => `${shop.places[bar.origin]} → ${shop.places[bar.destination]}`;

function operationOf(bar) {
  const name = parts[bar.part].job.operations[bar.operation - 1];
  return name ? `${bar.operation} (${name})` : `${bar.operation}`;
}

function detailOf(bar) {
  if (isTrip(bar)) return routeOf(bar);
  if (bar.operation === NONE) return bar.note;
  return `Operation ${operationOf(bar)}${bar.note ? ` with ${bar.note}` : ""}`;
}

function describePart(part) {
  const batch = part.pieces > 1 ? `, batch of ${part.pieces}` : "";
  return `${part.name}${batch}${part.job.due === null ? "" : `, due ${formatTime(part.job.due)}`}`;
}

function describeBar(bar) {
  return [
    `${shop.resources[bar.resource]}: ${bar.look.label}`,
    bar.part !== NONE && describePart(parts[bar.part]),
    detailOf(bar),
    ...describeStretch(bar),
  ];
}

function labelsInResourceLane(bar) {
  if (bar.part === NONE) return isTrip(bar) ? [routeOf(bar)] : [bar.note, bar.note.replace(/^\S+tach /, "")];
  const { name, job } = parts[bar.part];
  return [
    isTrip(bar) ? `${name}: ${routeOf(bar)}` : `${name} · op ${bar.operation}`,
    name,
    job.name,
    job.code,
  ];
}

function labelsInPartLane(bar) {
  const resource = shop.resources[bar.resource];
  return [`${resource} · op ${bar.operation}`, resource];
}

function resourceLanes(run) {
  return run.byResource.map((bars, resource) => ({
    label: shop.resources[resource],
    bars,
    resource,
    opensGroup: resource === 0 || resource === shop.machineCount,
  }));
}

/** Tells whether a bar lies on the run's critical path. */
function criticalTest(run) {
  return (bar) => {
    const { critical } = run;
    for (let index = firstEndingAfter(critical, bar.start); critical[index]?.start < bar.end; index++) {
      if (critical[index].resource === bar.resource) return true;
    }
    return false;
  };
}

/** Stretches with the lane that each lies in, going by its `resource` or its `part`. */
function placedInLanes(stretches, lanes, key) {
  const laneOf = new Map(lanes.map((lane, index) => [lane[key], index]));
  return stretches.map(({ start, end, [key]: owner }) => ({ start, end, lane: laneOf.get(owner) }));
}
