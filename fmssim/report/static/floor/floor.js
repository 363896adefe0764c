// The floor at one instant: machines with their state and queue, and vehicles with their parts.
"use strict";

const VEHICLE_SIZE = 22;
const LOAD_WIDTH = 150; // the room that a part's name needs beside its vehicle
const PIECES = parts.reduce((sum, part) => sum + part.pieces, 0);
const PAPER_HEIGHT = 760;
const MOST_QUEUE_MARKS = 5;

/** Frames mostly repeat the one before, and setting a text is dearer than comparing it. */
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function paintState(node, look) {
  node.style.background = look.colour;
  node.style.color = inkOn(look.colour);
}

class Floor {
  node = byId("floor");
  routes = this.node.appendChild(svg("svg", { "aria-hidden": "true" }));
  cards = shop.places.map((name, place) => this.addCard(name, place));
  vehicles = shop.resources.slice(shop.machineCount, shop.firstPerson).map((name, index) => this.addVehicle(name, index));

  constructor() {
    this.arrange();
    onWidthChange(this.node.parentNode, () => {
      this.arrange();
      if (this.run) this.show(this.run, this.time);
    });
  }

  addCard(name, place) {
    const [state, work, queue] = ["state", "work", "queue"].map((role) => html("div", { class: role }));
    const kind = place < shop.machineCount ? "card" : "card station";
    const node = html("div", { class: kind }, html("b", { title: name }, name), state, work, queue);
    this.node.append(node);
    return { node, state, work, queue };
  }

  addVehicle(name, index) {
    const [badge, load] = [html("b", {}, `${index + 1}`), html("span")];
    const node = this.node.appendChild(html("div", { class: "vehicle", title: name }, badge, load));
    return { node, badge, load, route: this.routes.appendChild(svg("polyline")) };
  }

  arrange() {
    const plan = (this.plan = new FloorPlan(this.node.parentNode.clientWidth));
    this.node.style.height = `${plan.height}px`;
    this.node.style.setProperty("--width", `${plan.width}px`);
    this.node.style.setProperty("--to-fit-paper", Math.min(1, PAPER_HEIGHT / plan.height));
    plan.corners.forEach(([x, y], place) => {
      const box = { left: `${x}px`, top: `${y}px`, width: `${plan.cardWidth}px`, height: `${CARD_HEIGHT}px` };
      Object.assign(this.cards[place].node.style, box);
    });
  }

  show(run, time) {
    Object.assign(this, { run, time });
    for (let machine = 0; machine < shop.machineCount; machine++) this.showMachine(machine);
    if (this.vehicles.length) this.showStation();
    this.cards.forEach((_, place) => this.showQueue(place));
    const fleet = this.vehicles.map((_, index) => this.whereaboutsOf(index));
    for (const one of fleet) one.ahead = this.wayAhead(one, fleet);
    this.vehicles.forEach((vehicle, index) => this.showVehicle(vehicle, fleet[index], fleet));
  }

  showMachine(machine) {
    const { run, time } = this;
    const { state, work } = this.cards[machine];
    const lane = run.byResource[machine];
    const now = isUnlimited(machine) ? lane.filter(({ start, end }) => start <= time && time < end) : [];
    const bar = isUnlimited(machine) ? now[0] : stretchAt(lane, time);
    const look = bar?.look ?? LOOKS.starved;
    paintState(state, look);
    setText(state, time < run.makespan ? look.label : "Done");
    const subject = !bar ? "" : bar.part === NONE ? bar.note : parts[bar.part].name;
    const person = bar?.person >= 0 ? ` · ${shop.resources[bar.person]}` : "";
    setText(work, now.length > 1 ? `${now.length} at once` : subject + person);
  }

  showQueue(place) {
    const count = stretchAt(this.run.queues[place], this.time)?.count;
    const marks = "▪".repeat(Math.min(count ?? 0, MOST_QUEUE_MARKS));
    setText(this.cards[place].queue, count ? `${count} waiting ${marks}` : "");
  }

  showStation() {
    const { state, work } = this.cards[shop.machineCount];
    const { completions } = this.run;
    const done = parts.reduce(
      (sum, { pieces }, part) => sum + (completions[part] <= this.time ? pieces : 0),
      0,
    );
    setText(state, "Station");
    setText(work, `${done} of ${PIECES} done`);
  }

  /** The `place` where a vehicle stands, or else the `share` of its trip that it has driven. */
  whereaboutsOf(index) {
    const trips = this.run.byResource[shop.machineCount + index];
    const next = firstEndingAfter(trips, this.time);
    const trip = stretchAt(trips, this.time);
    if (!trip) return { place: trips[next - 1]?.destination ?? shop.machineCount };
    const [loading, unloading] = trip.part === NONE ? [0, 0] : shop.handling;
    const driven = this.time - trip.start - loading;
    const travel = trip.length - loading - unloading;
    if (driven <= 0) return { trip, place: trip.origin };
    return driven >= travel ? { trip, place: trip.destination } : { trip, share: driven / travel };
  }

  /** The points from where a vehicle is to where it is going. Those at one place stand side by side. */
  wayAhead(one, fleet) {
    const { plan } = this;
    const { trip, place, share } = one;
    if (place === undefined) return restOfRoute(plan.route(trip.origin, trip.destination), share);
    const beside = fleet.filter((other) => other.place === place);
    const spacing = Math.min(VEHICLE_SIZE + 3, (plan.cardWidth - VEHICLE_SIZE) / (beside.length - 1));
    const [x, y] = plan.dock(place);
    return [[x + spacing * (beside.indexOf(one) - (beside.length - 1) / 2), y]];
  }

  showVehicle({ node, badge, load, route }, { trip, ahead }, fleet) {
    const [[x, y], next] = ahead;
    const side = x > this.plan.width / 2 ? -1 : 1;
    const isInTheWay = ([toX, toY]) =>
      Math.abs(toY - y) < VEHICLE_SIZE && side * (toX - x) > 0 && side * (toX - x) < LOAD_WIDTH;
    const isBetweenCards = next !== undefined && next[1] !== y;
    const hasRoom = !isBetweenCards && !fleet.some((other) => isInTheWay(other.ahead[0]));
    paintState(badge, trip?.look ?? LOOKS.idle);
    setText(load, trip?.part >= 0 && hasRoom ? parts[trip.part].name : "");
    node.classList.toggle("leftward", side < 0);
    Object.assign(node.style, { left: `${x}px`, top: `${y}px` });
    route.setAttribute("points", ahead.join(" "));
  }
}
