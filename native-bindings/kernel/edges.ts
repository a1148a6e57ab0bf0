/** Takes in a band's outlines. An edge that crosses no row of pixel centres is dropped here. */
import { Contour, Shape } from './coverage';
import { Edge } from './edge';
import { Arena, Slice } from './memory';

@unmanaged
class Band {
  top: i32;
  bottom: i32;
  left: i32;
  right: i32;
  /** Of the latest shape. It rises with each change of polarity: even levels are clear, and 0 is the blank film. */
  level: i32;
  /** The latest contour that has edges. Each links to the one before. */
  lastContour: Contour | null;
  /** By row: the edges that start there, less those that ended on the row above. */
  edgesGained: Slice<i32>;
}

export const band = changetype<Band>(memory.data(offsetof<Band>()));

let shape = changetype<Shape>(0);
let contour = changetype<Contour>(0);
let lastEdge = changetype<Edge>(0);

export function resetBand(top: i32, bottom: i32, left: i32, right: i32): void {
  band.top = top;
  band.bottom = bottom;
  band.left = left;
  band.right = right;
  band.level = 0;
  band.lastContour = null;
  band.edgesGained = Slice.takeZeroed<i32>(bottom - top + 1).from(-top);
}

export function beginShape(clear: bool): void {
  if (clear == bool(band.level & 1)) band.level++;
  shape = Shape.create(band.level);
}

/** Edges follow in the order of the contour. Stretches that lie wholly above or below the band may be left out. */
export function beginContour(erases: bool): void {
  contour = Contour.create(shape, erases);
}

export function endContour(): void {
  if (contour.edgeCount == 0) return;
  lastEdge.next = contour.firstEdge;
  // Start at a turn, so that the contour falls into as many lanes going down as going up.
  let before = lastEdge;
  while (before.direction == before.next.direction) before = before.next;
  contour.firstEdge = before.next;
  shape.add(contour);
  contour.previous = band.lastContour;
  band.lastContour = contour;
}

export function addLine(x0: f64, y0: f64, x1: f64, y1: f64): void {
  const fromRow = rowAt(y0);
  const toRow = rowAt(y1);
  if (fromRow == toRow) return;
  // Measured from the upper end, so two shapes that share a line find the same columns whichever way they run.
  const down = y0 < y1;
  addEdge(fromRow, toRow, down ? x0 : x1, down ? y0 : y1, (x1 - x0) / (y1 - y0), 0, 0);
}

/**
 * At most half of the ellipse centre + u·cos θ + v·sin θ, from (x0, y0) toward greater θ. It is cut where it turns
 * back in x or in y, which leaves pieces that each lie in one sector:
 *
 *          2 │ 3        2|3 is its least y, 3|0 its greatest x,
 *         ───┼───       0|1 its greatest y, 1|2 its least x
 *          1 │ 0
 */
// biome-ignore format: a line for each pair would hide that they are pairs
export function addArc(x0: f64, y0: f64, x1: f64, y1: f64, centreX: f64, centreY: f64, ux: f64, uy: f64, vx: f64, vy: f64): void {
  const halfWidthSquared = ux * ux + vx * vx;
  const halfHeightSquared = uy * uy + vy * vy;
  const lean = ux * uy + vx * vy;
  const area = ux * vy - vx * uy;
  const xByY = lean / halfHeightSquared;
  const yByX = lean / halfWidthSquared;
  const bulge = abs(area) / halfHeightSquared;
  const step = area > 0 ? 1 : 3;

  const lastSector = sectorOf(x1 - centreX, y1 - centreY, xByY, yByX);
  let sector = sectorOf(x0 - centreX, y0 - centreY, xByY, yByX);
  let fromRow = rowAt(y0);
  while (true) {
    const next = (sector + step) & 3;
    const border = area > 0 ? sector : next;
    const turnY = border & 1 ? -yByX * sqrt(halfWidthSquared) : sqrt(halfHeightSquared);
    const toRow = rowAt(sector == lastSector ? y1 : border & 2 ? centreY - turnY : centreY + turnY);
    const side = sector == 0 || sector == 3 ? bulge : -bulge;
    if (fromRow != toRow) addEdge(fromRow, toRow, centreX, centreY, xByY, side, halfHeightSquared);
    if (sector == lastSector) return;
    sector = next;
    fromRow = toRow;
  }
}

function sectorOf(x: f64, y: f64, xByY: f64, yByX: f64): i32 {
  const right = x > xByY * y;
  return y > yByX * x ? (right ? 0 : 1) : right ? 3 : 2;
}

/** The half-open rule for rows: the first whose centres lie at or below `y`. */
function rowAt(y: f64): i32 {
  return y <= band.top ? band.top : y >= band.bottom ? band.bottom : i32(ceil(y));
}

function addEdge(fromRow: i32, toRow: i32, x: f64, y: f64, slope: f64, bulge: f64, reachSquared: f64): void {
  const edge = Arena.create<Edge>();
  edge.x = x;
  edge.y = y;
  edge.slope = slope;
  edge.bulge = bulge;
  edge.reachSquared = reachSquared;
  edge.fromRow = fromRow;
  edge.toRow = toRow;
  const top = min(fromRow, toRow);
  const bottom = max(fromRow, toRow);
  edge.topColumn = edge.columnAt(top, band.left, band.right);
  edge.bottomColumn = edge.columnAt(bottom - 1, band.left, band.right);
  band.edgesGained[top]++;
  band.edgesGained[bottom]--;
  if (contour.edgeCount++ == 0) contour.firstEdge = edge;
  else lastEdge.next = edge;
  lastEdge = edge;
}
