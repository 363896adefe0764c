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
  const product = part.job.product ? ` (${part.job.product})` : "";
  return `${part.name}${product}${batch}${part.job.due === null ? "" : `, due ${formatDue(part.job.due)}`}`;
}

function describeBar(bar) {
  return [
    `${shop.resources[bar.resource]}: ${bar.look.label}`,
    bar.part !== NONE && describePart(parts[bar.part]),
    detailOf(bar),
    bar.person !== NONE && `By ${shop.resources[bar.person]}`,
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
  if (bar.look === LOOKS.resting) return [];
  const resource = shop.resources[bar.resource];
  return [`${resource} · op ${bar.operation}`, resource];
}

const isWork = (bar) => !bar.look.hatch;
const GROUP_OF = new Map(shop.groups.flatMap((group) => group.members.map((member) => [member, group])));

/** A line parts one work centre or crew from the next, and machines, vehicles and people from each other. */
function opensGroup(resource) {
  const [before, own] = [GROUP_OF.get(resource - 1), GROUP_OF.get(resource)];
  const hasSeveral = before?.members.length > 1 || own?.members.length > 1;
  return [0, shop.machineCount, shop.firstPerson].includes(resource) || (before !== own && hasSeveral);
}

function resourceLanes(run) {
  return run.byResource.map((bars, resource) => ({
    label: shop.resources[resource],
    resource,
    opensGroup: opensGroup(resource),
    ...(isUnlimited(resource)
      ? { bars: bars.filter((bar) => !isWork(bar)), tracks: tracksOf(bars.filter(isWork)) }
      : { bars }),
  }));
}

/** Stretches in order of their starts, each put into the first list in which it overlaps none. */
function tracksOf(stretches) {
  const tracks = [];
  for (const stretch of stretches) {
    const free = tracks.find((track) => track.at(-1).end <= stretch.start);
    if (free) free.push(stretch);
    else tracks.push([stretch]);
  }
  return tracks;
}

/** Stretches with the lane that each lies in, going by its `resource` or its `part`. */
function placedInLanes(stretches, lanes, key) {
  const laneOf = new Map(lanes.map((lane, index) => [lane[key], index]));
  return stretches.map(({ start, end, [key]: owner }) => ({ start, end, lane: laneOf.get(owner) }));
}
