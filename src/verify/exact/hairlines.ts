/** Which edges are the walls of a gap so narrow that a reader may close it. Shrinking need not widen such a gap. */
import { type Edge, length, Point } from './edge.js';
import type { Picture } from './picture.js';
import { Spans } from './spans.js';

/** What closes when both walls move by the 0.5 µm of J4 4.15.2. */
export const HAIRLINE_MM = 1e-3;

/** The far wall may be thin itself, so it is looked for at several distances. */
const REACHES_MM = [1, 1 / 3, 1 / 9, 1 / 27, 1 / 81].map((share) => share * HAIRLINE_MM);

/** Which side of an edge is clear is looked up this far from it. */
const BESIDE_MM = 5e-6;

const OPEN = new Spans();
const AT = new Point();

/** The parts of a visible edge that have clear beside them for more than a hairline. */
export function clearOfHairlines(edge: Edge, picture: Picture): Edge[] {
  const isDark = (x: number, y: number) => picture.shapeAt(x, y)?.dark === true;
  edge.pointAt(0.5, BESIDE_MM, AT);
  const outward = isDark(AT.x, AT.y) ? -1 : 1;
  // The far wall may end in a point that is thinner than the steps between the probes.
  const tip = HAIRLINE_MM / length(edge.x1 - edge.x0, edge.y1 - edge.y0);
  OPEN.count = 0;
  OPEN.paint(0, 1, true);
  for (const reachMm of REACHES_MM) {
    const offset = outward * reachMm;
    // An arc that bends round the clear more tightly than this is the end of a gap, or a pinhole.
    if (edge.radius > 0 && edge.radius + offset <= 0) return [];
    const changes = picture.readProbe(edge.part(0, 1, offset));
    for (let i = 0; i < changes.length; i += 2) OPEN.paint(changes[i] - tip, changes[i + 1] + tip, false);
  }
  const parts: Edge[] = [];
  for (let i = 0; i < OPEN.count; i += 2) parts.push(edge.part(OPEN.ends[i], OPEN.ends[i + 1]));
  return parts.filter((part) => !endsGap(part, outward, isDark));
}

/**
 * A short edge at the end or the bend of a gap may look along the gap. Then it has the walls to its left and right.
 * One of the two looks crosses the gap at 45° or steeper, and so within √2 of its width.
 */
function endsGap(edge: Edge, outward: number, isDark: (x: number, y: number) => boolean): boolean {
  const size = length(edge.x1 - edge.x0, edge.y1 - edge.y0);
  if (size > 2 * HAIRLINE_MM) return false;
  if (size < BESIDE_MM) return true;
  const [unitX, unitY] = [(edge.x1 - edge.x0) / size, (edge.y1 - edge.y0) / size];
  const walled = (aheadMm: number, asideMm: number) => {
    edge.pointAt(0.5, outward * aheadMm, AT);
    return isDark(AT.x + asideMm * unitX, AT.y + asideMm * unitY);
  };
  const slanting = REACHES_MM.map((reachMm) => Math.SQRT2 * reachMm);
  const offMm = Math.min(size, HAIRLINE_MM) / 2;
  return (
    slanting.some((reachMm) => walled(reachMm, 0)) ||
    [1, -1].every((side) => slanting.some((reachMm) => walled(offMm, side * reachMm)))
  );
}
