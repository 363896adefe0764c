// The floor at one instant: machines with their state and queue, and vehicles with their parts.
"use strict";

const VEHICLE_SIZE = 22;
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
  vehicles = shop.resources.slice(shop.machineCount).map((name, index) => this.addVehicle(name, index));

  constructor() {
    this.arrange();
    onWidthChange(this.node, () => {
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
    return { node, badge, load, route: this.routes.appendChild(svg("line")) };
  }

  arrange() {
    this.width = this.node.clientWidth;
    const { card, corners, height } = planFloor(this.width);
    this.node.style.height = `${height}px`;
    this.cardWidth = card.width;
    this.docks = corners.map(([x, y]) => [x + card.width / 2, y + card.height + DOCK_HEIGHT / 2]);
    corners.forEach(([x, y], place) => {
      const box = { left: `${x}px`, top: `${y}px`, width: `${card.width}px`, height: `${card.height}px` };
      Object.assign(this.cards[place].node.style, box);
    });
  }

  show(run, time) {
    Object.assign(this, { run, time });
    for (let machine = 0; machine < shop.machineCount; machine++) this.showMachine(machine);
    if (this.vehicles.length) this.showStation();
    this.cards.forEach((_, place) => this.showQueue(place));
    const whereabouts = this.vehicles.map((_, index) => this.whereaboutsOf(index));
    this.vehicles.forEach((vehicle, index) => {
      const { place } = whereabouts[index];
      const beside = whereabouts.filter((other) => place !== undefined && other.place === place);
      this.showVehicle(vehicle, whereabouts[index], beside);
    });
  }

  showMachine(machine) {
    const { run, time } = this;
    const { state, work } = this.cards[machine];
    const bar = stretchAt(run.byResource[machine], time);
    const look = bar?.look ?? LOOKS.starved;
    paintState(state, look);
    setText(state, time < run.makespan ? look.label : "Done");
    setText(work, !bar ? "" : bar.part === NONE ? bar.note : parts[bar.part].name);
  }

  showQueue(place) {
    const count = stretchAt(this.run.queues[place], this.time)?.count;
    const marks = "▪".repeat(Math.min(count ?? 0, MOST_QUEUE_MARKS));
    setText(this.cards[place].queue, count ? `${count} waiting ${marks}` : "");
  }

  showStation() {
    const { state, work } = this.cards[shop.machineCount];
    const done = this.run.completions.filter((completion) => completion <= this.time).length;
    setText(state, "Station");
    setText(work, `${done} of ${parts.length} done`);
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

  showVehicle({ node, badge, load, route }, whereabouts, beside) {
    const { trip, place, share } = whereabouts;
    let [x, y] = this.docks[place ?? trip.origin];
    const [toX, toY] = this.docks[trip?.destination ?? place];
    if (place === undefined) [x, y] = [x + share * (toX - x), y + share * (toY - y)];
    else {
      const spacing = Math.min(VEHICLE_SIZE + 3, (this.cardWidth + CARD_GAP - VEHICLE_SIZE) / (beside.length - 1));
      x += spacing * (beside.indexOf(whereabouts) - (beside.length - 1) / 2);
    }
    paintState(badge, trip?.look ?? LOOKS.idle);
    setText(load, trip?.part >= 0 && beside.length < 2 ? parts[trip.part].name : "");
    node.classList.toggle("leftward", x > this.width / 2);
    Object.assign(node.style, { left: `${x}px`, top: `${y}px` });
    fill(route, { x1: x, y1: y, x2: toX, y2: toY, visibility: place === undefined ? "visible" : "hidden" }, []);
  }
}
