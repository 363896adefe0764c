// Where the places stand on the screen: in cells of a grid, with aisles between them for the vehicles.
"use strict";

const CARD_HEIGHT = 76;
const AISLE = shop.positions ? 26 : 12;
const ROW_HEIGHT = CARD_HEIGHT + (shop.positions ? 34 : AISLE);

class FloorPlan {
  constructor(width) {
    const count = shop.places.length;
    const columns = Math.max(3, Math.floor(width / (count > 12 ? 140 : 190)));
    const cells = shop.positions
      ? nearestCells(shop.positions, columns)
      : shop.places.map((_, place) => [place % columns, Math.floor(place / columns)]);
    const rows = [...new Set(cells.map(([, row]) => row))].sort((a, b) => a - b);
    this.width = width;
    this.height = rows.length * ROW_HEIGHT;
    this.columnWidth = (width + AISLE) / columns;
    this.cardWidth = this.columnWidth - AISLE;
    this.corners = cells.map(([column, row]) => [column * this.columnWidth, rows.indexOf(row) * ROW_HEIGHT]);
  }

  /** Where vehicles stop: in the aisle under the place's card. */
  dock(place) {
    const [x, y] = this.corners[place];
    return [x + this.cardWidth / 2, y + (CARD_HEIGHT + ROW_HEIGHT) / 2];
  }

  /** The corners of the way between two places, along the aisles. */
  route(origin, destination) {
    const [from, to] = [this.dock(origin), this.dock(destination)];
    const side = Math.sign(from[0] - to[0]) || Math.sign(this.width / 2 - to[0]) || 1;
    const aisle = to[0] + (side * this.columnWidth) / 2;
    return [from, [aisle, from[1]], [aisle, to[1]], to];
  }
}

/** What is left of a route once a share of it has been driven. */
function restOfRoute(route, share) {
  const legs = route.slice(1).map(([x, y], index) => Math.hypot(x - route[index][0], y - route[index][1]));
  let driven = share * legs.reduce((sum, leg) => sum + leg);
  let leg = 0;
  while (leg < legs.length - 1 && driven >= legs[leg]) driven -= legs[leg++];
  const here = route[leg].map((from, axis) => from + (driven / legs[leg]) * (route[leg + 1][axis] - from));
  return [here, ...route.slice(leg + 1)];
}

/** A cell of its own for each position, as near as may be. */
function nearestCells(positions, columns) {
  const rows = Math.max(3, Math.ceil(positions.length / columns));
  const cells = Array.from({ length: rows * columns }, (_, at) => [at % columns, Math.floor(at / columns)]);
  const distance = (place, [column, row]) => {
    if (place >= positions.length) return 0; // a cell that stays empty
    const [x, y] = positions[place];
    return (x * (columns - 1) - column) ** 2 + (y * (rows - 1) - row) ** 2;
  };
  for (let improved = true; improved;) {
    improved = false;
    for (let a = 0; a < positions.length; a++) {
      for (let b = a + 1; b < cells.length; b++) {
        const now = distance(a, cells[a]) + distance(b, cells[b]);
        if (distance(a, cells[b]) + distance(b, cells[a]) > now - 1e-6) continue;
        [cells[a], cells[b]] = [cells[b], cells[a]];
        improved = true;
      }
    }
  }
  return cells.slice(0, positions.length);
}
