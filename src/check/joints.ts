/** Links the pieces of a boundary, which come in no useful order and meet only to within rounding. */
import type { Pair } from '../base/affine.js';
import { BoxIndex, type SegmentIndex } from './segment-index.js';
import { distance, endOf, lineSegment, type Segment, startOf } from './segments.js';

/** Edges join where one ends this close to another. It spans the slivers that a boundary leaves out, and is under 1 nm. */
export const JOINT_MM = 8e-7;

/**
 * Where one object's edge takes over from another's at a tangent, the two are too close to tell apart for a while, and
 * the boundary may break off. Real boards show breaks of up to 0.06 µm; this allows for a radius of a metre.
 */
const WIDEST_BREAK_MM = 0.004;

export interface Joints {
  /** Two edges for each joint. Patches are numbered on from the edges. */
  readonly joints: readonly number[];
  /** The lines that close breaks, and the edge that each follows. */
  readonly patches: readonly { readonly segment: Segment; readonly after: number }[];
}

export function joinEdges(index: SegmentIndex): Joints {
  const edges = index.segments;
  const joints: number[] = [];
  const isLoose = (edge: number, point: Pair): boolean => {
    const before = joints.length;
    for (const other of index.around(point, JOINT_MM)) if (other !== edge) joints.push(edge, other);
    return joints.length === before;
  };
  const looseStarts = edges.flatMap((segment, edge) => (isLoose(edge, startOf(segment)) ? [edge] : []));
  const looseEnds = edges.flatMap((segment, edge) => (isLoose(edge, endOf(segment)) ? [edge] : []));

  const startAt = (loose: number) => startOf(edges[looseStarts[loose]]);
  const starts = new BoxIndex(looseStarts.length, (loose) => [...startAt(loose), ...startAt(loose)]);
  const patches: { segment: Segment; after: number }[] = [];
  for (const after of looseEnds) {
    const end = endOf(edges[after]);
    const near = starts.search([...end, ...end], WIDEST_BREAK_MM).filter((loose) => looseStarts[loose] !== after);
    const [nearest] = near.sort((a, b) => distance(end, startAt(a)) - distance(end, startAt(b)));
    if (nearest === undefined) continue;
    const patch = edges.length + patches.length;
    joints.push(after, patch, patch, looseStarts[nearest]);
    patches.push({ segment: lineSegment(...end, ...startAt(nearest)), after });
  }
  return { joints, patches };
}
