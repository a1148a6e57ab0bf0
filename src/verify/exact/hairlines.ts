/** Which edges are the walls of a gap so narrow that a reader may close it. Shrinking need not widen such a gap. */
import { addCrossings } from './crossings.js';
import { Edge, length, Point } from './edge.js';
import { BoxIndex } from './lookup.js';
import type { Picture } from './picture.js';
import { Spans } from './spans.js';

/** What closes when both walls move by the 0.5 µm of J4 4.15.2. */
export const HAIRLINE_MM = 1e-3;

/** The walls round the end of a gap may be thin themselves, so they are looked for at several distances. */
const REACHES_MM = [1, 1 / 3, 1 / 9, 1 / 27, 1 / 81].map((share) => share * HAIRLINE_MM);

/** An edge up to this long may be the end of a gap, or face a break in its far wall. */
const SHORT_MM = 2 * HAIRLINE_MM;

/** Which side of an edge is clear is looked up this far from it. */
const BESIDE_MM = 5e-6;

const OPEN = new Spans();
const AT = new Point();
const FOOT = new Point();

/** The parts of an outline that have clear beside them for more than a hairline. `walls` has the thinnest tips too. */
export function clearOfHairlines(outline: readonly Edge[], walls: readonly Edge[], picture: Picture): Edge[] {
  const index = new BoxIndex(walls);
  return outline.flatMap((edge) => openParts(edge, index.near(edge, HAIRLINE_MM), picture));
}

/** Dark within a hairline either reaches that far out, or has edges of its own that are nearer. */
function openParts(edge: Edge, neighbours: readonly Edge[], picture: Picture): Edge[] {
  const isDark = (x: number, y: number) => picture.shapeAt(x, y)?.dark === true;
  edge.pointAt(0.5, BESIDE_MM, AT);
  const outward = isDark(AT.x, AT.y) ? -1 : 1;
  // An arc that bends round the clear more tightly than this is the end of a gap, or a pinhole.
  if (edge.radius > 0 && edge.radius + outward * HAIRLINE_MM <= 0) return [];
  const probe = edge.part(0, 1, outward * HAIRLINE_MM);
  OPEN.count = 0;
  OPEN.paint(0, 1, true);
  const changes = picture.readProbe(probe);
  for (let i = 0; i < changes.length; i += 2) OPEN.paint(changes[i], changes[i + 1], false);
  for (const other of neighbours) closeFacing(edge, probe, other);
  const parts: Edge[] = [];
  const size = length(edge.x1 - edge.x0, edge.y1 - edge.y0);
  for (let i = 0; i < OPEN.count; i += 2) {
    const [from, to] = [OPEN.ends[i], OPEN.ends[i + 1]];
    const facesBreakInWall = from > 0 && to < 1 && (to - from) * size <= SHORT_MM;
    if (!facesBreakInWall) parts.push(edge.part(from, to));
  }
  return parts.filter((part) => !endsGap(part, outward, isDark));
}

/** Closes the stretches of `edge` that face `other` within the strip between it and `probe`. */
function closeFacing(edge: Edge, probe: Edge, other: Edge): void {
  const ts = [0, 1];
  addCrossings(other, probe, ts);
  addCrossings(other, new Edge(edge.x0, edge.y0, probe.x0, probe.y0, edge.from), ts);
  addCrossings(other, new Edge(edge.x1, edge.y1, probe.x1, probe.y1, edge.from), ts);
  ts.sort((a, b) => a - b);
  const footOf = (t: number) => {
    other.pointAt(t, 0, AT);
    return edge.along(AT.x, AT.y);
  };
  for (let i = 1; i < ts.length; i++) {
    const foot = footOf((ts[i - 1] + ts[i]) / 2);
    if (!(foot > 0 && foot < 1)) continue;
    const [near, far] = [edge, probe].map((side) => {
      side.pointAt(foot, 0, FOOT);
      return length(AT.x - FOOT.x, AT.y - FOOT.y);
    });
    if (near <= BESIDE_MM || Math.max(near, far) >= HAIRLINE_MM) continue;
    const [from, to] = [footOf(ts[i - 1]), footOf(ts[i])];
    OPEN.paint(Math.min(from, to), Math.max(from, to), false);
  }
}

/**
 * A short edge at the end or the bend of a gap may look along the gap. Then it has the walls to its left and right.
 * One of the two looks crosses the gap at 45° or steeper, and so within √2 of its width.
 */
function endsGap(edge: Edge, outward: number, isDark: (x: number, y: number) => boolean): boolean {
  const size = length(edge.x1 - edge.x0, edge.y1 - edge.y0);
  if (size > SHORT_MM) return false;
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
