// Where the places stand on the screen, so that no two cards overlap at any width.
"use strict";

const DOCK_HEIGHT = 34; // the aisle under a card, where vehicles stop
const CARD_GAP = 14;

/** The cards' size, the floor's height, and the top left corner of each card. */
function planFloor(width) {
  const count = shop.places.length;
  const card = { width: width < 560 ? Math.floor(width / 3) - CARD_GAP : count > 12 ? 128 : 168, height: 76 };
  const cell = { width: card.width + CARD_GAP, height: card.height + (shop.positions ? DOCK_HEIGHT : CARD_GAP) };
  const columns = Math.max(1, Math.floor(width / cell.width));
  const centres = shop.positions ? fittedCentres(width, cell, columns) : centresInRows(count, cell, columns);
  const top = Math.min(...centres.map(([, y]) => y));
  const corners = centres.map(([x, y]) => [x - card.width / 2, y - top + 2]);
  return { card, corners, height: Math.max(...corners.map(([, y]) => y)) + cell.height };
}

function centresInRows(count, cell, columns) {
  return Array.from({ length: count }, (_, index) => [
    ((index % columns) + 0.5) * cell.width,
    Math.floor(index / columns) * cell.height,
  ]);
}

/** The places as they lie if their cards fit so, and otherwise each in the nearest free cell of a grid. */
function fittedCentres(width, cell, columns) {
  const count = shop.positions.length;
  const fewestRows = Math.max(Math.ceil(count / columns), Math.min(count, 3));
  const stretched = (rows) =>
    shop.positions.map(([x, y]) => [cell.width / 2 + x * (width - cell.width), y * (rows - 1) * cell.height]);
  for (let rows = fewestRows; rows <= fewestRows + 2; rows++) {
    if (!anyOverlap(stretched(rows), cell)) return stretched(rows);
  }
  const rows = fewestRows + 1;
  const free = centresInRows(rows * columns, { ...cell, width: width / columns }, columns);
  return stretched(rows).map(([x, y]) => {
    const distances = free.map(([freeX, freeY]) => Math.hypot(freeX - x, freeY - y));
    return free.splice(distances.indexOf(Math.min(...distances)), 1)[0];
  });
}

function anyOverlap(centres, cell) {
  const isNear = ([x, y], [toX, toY]) => Math.abs(x - toX) < cell.width - 1 && Math.abs(y - toY) < cell.height - 1;
  return centres.some((centre, index) => centres.slice(0, index).some((other) => isNear(centre, other)));
}
