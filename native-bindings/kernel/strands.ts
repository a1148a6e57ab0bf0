import { Contour } from './coverage';
import { Edge } from './edge';
import { band } from './edges';
import { Arena, Slice } from './memory';

/**
 * A stretch of a contour within some rows. It comes in at their top or bottom and goes out at one, or is a whole ring.
 *
 *   ───┬──────┬───┬──────────── top
 *      │      ╰───╯   ╭─╮
 *      ╰─╮            ╰─╯
 *   ─────┴───────────────────── bottom
 *     ±1        0      0        turns
 *
 * However it winds between its least and greatest column, passing all of it adds the same `turns` to the contour's
 * winding number on every one of the rows. That is what lets a sweep treat the rows together.
 */
@unmanaged
export class Strand {
  contour: Contour;
  firstEdge: Edge;
  edgeCount: i32;
  /** Its stretches that run one way in y. */
  laneCount: i32;
  turns: i32;
  leastColumn: i32;
  mostColumn: i32;
  isRing: bool;
  /** Whether the sweep has left it behind. */
  passed: bool;
}

/** Strands lie side by side in the arena, this far apart. */
export const STRAND_BYTES: usize = (offsetof<Strand>() + 7) & ~7;

/** Appends to the arena the strands of all the band's contours within the rows [top, bottom). */
export function cutBand(top: i32, bottom: i32): void {
  let contour = band.lastContour;
  while (contour) {
    cut(contour, startOfRing(contour.firstEdge, contour.edgeCount, top, bottom), contour.edgeCount, top, bottom);
    contour = contour.previous;
  }
}

/** Appends to the arena the strands that `strands` leave within fewer rows. */
export function cutStrands(strands: Slice<Strand>, count: i32, top: i32, bottom: i32): void {
  for (let i = 0; i < count; i++) {
    const strand = strands[i];
    const first = strand.isRing ? startOfRing(strand.firstEdge, strand.edgeCount, top, bottom) : strand.firstEdge;
    cut(strand.contour, first, strand.edgeCount, top, bottom);
  }
}

/** An edge that starts outside the rows, so that no strand wraps round the ring's end. Failing that, `edge` itself. */
function startOfRing(edge: Edge, edgeCount: i32, top: i32, bottom: i32): Edge {
  for (; edgeCount > 0 && edge.fromRow > top && edge.fromRow < bottom; edgeCount--) edge = edge.next;
  return edge;
}

function cut(contour: Contour, edge: Edge, edgeCount: i32, top: i32, bottom: i32): void {
  while (edgeCount > 0) {
    const entryRow = min(max(edge.fromRow, top), bottom);
    if (entryRow == min(max(edge.toRow, top), bottom)) {
      edge = edge.next;
      edgeCount--;
      continue;
    }
    const strand = Arena.create<Strand>();
    strand.contour = contour;
    strand.firstEdge = edge;
    let count = 0;
    let laneCount = 0;
    let direction = 0;
    let least = i32.MAX_VALUE;
    let most = 0;
    let exitRow = entryRow;
    do {
      const upper = min(edge.fromRow, edge.toRow);
      const lower = max(edge.fromRow, edge.toRow);
      const a = upper >= top ? edge.topColumn : edge.columnAt(top, band.left, band.right);
      const b = lower <= bottom ? edge.bottomColumn : edge.columnAt(bottom - 1, band.left, band.right);
      least = min(least, min(a, b));
      most = max(most, max(a, b));
      laneCount += i32(edge.direction != direction);
      direction = edge.direction;
      exitRow = min(max(edge.toRow, top), bottom);
      edge = edge.next;
    } while (++count < edgeCount && exitRow > top && exitRow < bottom);
    edgeCount -= count;
    strand.edgeCount = count;
    strand.laneCount = laneCount;
    strand.turns = i32(exitRow > entryRow) - i32(exitRow < entryRow);
    strand.leastColumn = least;
    strand.mostColumn = most;
    strand.isRing = exitRow > top && exitRow < bottom;
    strand.passed = false;
  }
}
