import { type Edge, halfChord, length } from './edge.js';

/**
 * Adds to `ts` each parameter of `edge`, between 0 and 1, where it meets `other`. Both count as the whole line or
 * circle that they lie on, so some of the answers are spare. That does no harm to a caller who only splits there.
 */
export function addCrossings(edge: Edge, other: Edge, ts: number[]): void {
  if (edge.radius === 0 && other.radius === 0) {
    const otherX = other.x1 - other.x0;
    const otherY = other.y1 - other.y0;
    const apart = (other.x0 - edge.x0) * otherY - (other.y0 - edge.y0) * otherX;
    keep(apart / ((edge.x1 - edge.x0) * otherY - (edge.y1 - edge.y0) * otherX), ts);
  } else if (edge.radius === 0) {
    addLineAndCircle(edge, other, edge, ts);
  } else if (other.radius === 0) {
    addLineAndCircle(other, edge, edge, ts);
  } else if (edge.radius < other.radius) {
    addCircles(edge, other, edge, ts);
  } else {
    addCircles(other, edge, edge, ts);
  }
}

function addLineAndCircle(line: Edge, circle: Edge, edge: Edge, ts: number[]): void {
  const size = length(line.x1 - line.x0, line.y1 - line.y0);
  const normalX = (line.y1 - line.y0) / size;
  const normalY = (line.x0 - line.x1) / size;
  const distance = (line.x0 - circle.centreX) * normalX + (line.y0 - circle.centreY) * normalY;
  addChordEnds(circle, normalX, normalY, distance, edge, ts);
}

/** The common chord is measured in the smaller circle, where less precision is lost. */
function addCircles(small: Edge, large: Edge, edge: Edge, ts: number[]): void {
  const towardX = large.centreX - small.centreX;
  const towardY = large.centreY - small.centreY;
  const apart = length(towardX, towardY);
  const distance = ((apart - large.radius) * (apart + large.radius) + small.radius ** 2) / (2 * apart);
  addChordEnds(small, towardX / apart, towardY / apart, distance, edge, ts);
}

/** The chord of `circle` that lies at `distance` from its centre along a unit normal. */
function addChordEnds(
  circle: Edge,
  normalX: number,
  normalY: number,
  distance: number,
  edge: Edge,
  ts: number[],
): void {
  const half = halfChord(circle.radius, distance);
  if (half === 0) return;
  const x = circle.centreX + distance * normalX;
  const y = circle.centreY + distance * normalY;
  keep(edge.along(x + half * normalY, y - half * normalX), ts);
  keep(edge.along(x - half * normalY, y + half * normalX), ts);
}

function keep(t: number, ts: number[]): void {
  if (t > 0 && t < 1) ts.push(t);
}
