/** Boxes in flat arrays: x0, y0, x1, y1 from an index on. */
import { CURVE_FIELDS, type Outlines } from '../artwork.js';

export function emptyBox(boxes: Float64Array, at: number): void {
  boxes[at] = boxes[at + 1] = Infinity;
  boxes[at + 2] = boxes[at + 3] = -Infinity;
}

export function holdPoint(boxes: Float64Array, at: number, x: number, y: number): void {
  if (x < boxes[at]) boxes[at] = x;
  if (y < boxes[at + 1]) boxes[at + 1] = y;
  if (x > boxes[at + 2]) boxes[at + 2] = x;
  if (y > boxes[at + 3]) boxes[at + 3] = y;
}

/** Widens a box to hold the edge that leads to `point`. */
export function holdEdge(boxes: Float64Array, at: number, { xy, arc, curves }: Outlines, point: number): void {
  const x0 = xy[2 * point - 2];
  const y0 = xy[2 * point - 1];
  const x1 = xy[2 * point];
  const y1 = xy[2 * point + 1];
  holdPoint(boxes, at, x0, y0);
  holdPoint(boxes, at, x1, y1);
  if (arc[point] === 0) return;
  const curve = CURVE_FIELDS * arc[point];
  const centreX = curves[curve];
  const centreY = curves[curve + 1];
  const radius = curves[curve + 2];
  const size = Math.abs(radius);
  // An arc passes an axis of its circle where its ends lie on either side of that axis.
  if (radius * (y0 - centreY) < 0 && radius * (y1 - centreY) > 0) holdPoint(boxes, at, centreX + size, y0);
  if (radius * (y0 - centreY) > 0 && radius * (y1 - centreY) < 0) holdPoint(boxes, at, centreX - size, y0);
  if (radius * (x0 - centreX) > 0 && radius * (x1 - centreX) < 0) holdPoint(boxes, at, x0, centreY + size);
  if (radius * (x0 - centreX) < 0 && radius * (x1 - centreX) > 0) holdPoint(boxes, at, x0, centreY - size);
}

/** Whether a box among `boxes` meets `box`, if only at a corner. */
export function meets(boxes: Float64Array, at: number, box: Float64Array): boolean {
  return boxes[at] <= box[2] && boxes[at + 2] >= box[0] && boxes[at + 1] <= box[3] && boxes[at + 3] >= box[1];
}
