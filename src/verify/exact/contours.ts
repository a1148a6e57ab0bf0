/** Shapes that are given by a closed path, and hold every point that it winds round. */
import type { Edge, Provenance } from './edge.js';
import { Sweep } from './lookup.js';
import { Shape } from './shapes.js';
import { type Bounds, boundsOfAll } from './sheet.js';
import type { Spans } from './spans.js';

/** Up to here, looking at every edge for every row costs less than keeping track of them. */
export const FEW_EDGES = 16;

/** Edges that lie above or below all rows of interest may be left out of the path. */
export class Contour extends Shape {
  readonly #path: readonly Edge[];
  #sweep: Sweep<Edge> | undefined;

  constructor(path: readonly Edge[], dark: boolean, from: Provenance) {
    super(boundsOfAll(path), 0, dark, from);
    this.#path = path;
  }

  paintRow(y: number, row: Spans): void {
    if (this.#path.length <= FEW_EDGES) {
      paintInside(this.#path, 0, y, this.dark, row);
      return;
    }
    this.#sweep ??= new Sweep(this.#path);
    const met = this.#sweep.at(y);
    // From one row to the next the edges mostly keep their order.
    if (!findCrossings(met, y)) {
      met.sort((a, b) => a.xAt(y) - b.xAt(y));
      findCrossings(met, y);
    }
    paintCrossings(0, this.dark, row);
  }

  contains(x: number, y: number): boolean {
    const few = this.#path.length <= FEW_EDGES;
    return windsRound(few ? this.#path : this.edgesNear({ left: -Infinity, top: y, right: x, bottom: y }, 0), x, y);
  }

  protected listEdges(): readonly Edge[] {
    return this.#path;
  }
}

/** A small closed path that is put down many times. */
export interface Die extends Bounds {
  readonly path: readonly Edge[];
}

/** A die, moved to (x, y). */
export class Stamp extends Shape {
  constructor(
    readonly die: Die,
    readonly x: number,
    readonly y: number,
    dark: boolean,
    from: Provenance,
  ) {
    super({ left: x + die.left, top: y + die.top, right: x + die.right, bottom: y + die.bottom }, 0, dark, from);
  }

  paintRow(y: number, row: Spans): void {
    paintInside(this.die.path, this.x, y - this.y, this.dark, row);
  }

  contains(x: number, y: number): boolean {
    return windsRound(this.die.path, x - this.x, y - this.y);
  }

  protected listEdges(): Edge[] {
    return this.die.path.map((edge) => edge.movedBy(this.x, this.y, this.from));
  }
}

/** An edge has its top end but not its bottom end, so a row through a corner crosses the path as often as it should. */
function meets(edge: Edge, y: number): boolean {
  return edge.top <= y && y < edge.bottom;
}

function windsRound(path: readonly Edge[], x: number, y: number): boolean {
  let winding = 0;
  for (const edge of path) if (meets(edge, y) && edge.xAt(y) < x) winding += edge.y0 < edge.y1 ? 1 : -1;
  return winding !== 0;
}

/** Where the row at hand crosses the path at hand, and 1 or -1 for the way that the path goes there. */
const crossings = { count: 0, x: new Float64Array(64), way: new Int8Array(64) };

/** Fills `crossings`, and says whether they came from left to right. */
function findCrossings(path: readonly Edge[], y: number): boolean {
  if (path.length > crossings.x.length) {
    crossings.x = new Float64Array(2 * path.length);
    crossings.way = new Int8Array(2 * path.length);
  }
  const { x, way } = crossings;
  let count = 0;
  let inOrder = true;
  for (const edge of path) {
    if (!meets(edge, y)) continue;
    x[count] = edge.xAt(y);
    way[count] = edge.y0 < edge.y1 ? 1 : -1;
    if (count > 0 && x[count] < x[count - 1]) inOrder = false;
    count++;
  }
  crossings.count = count;
  return inOrder;
}

function paintCrossings(shift: number, dark: boolean, row: Spans): void {
  const { count, x, way } = crossings;
  for (let i = 0, winding = 0, first = 0; i < count; i++) {
    if (winding === 0) first = i;
    winding += way[i];
    if (winding === 0) row.paint(shift + x[first], shift + x[i], dark);
  }
}

/** For a small path, which a row nearly always crosses twice or not at all. */
function paintInside(path: readonly Edge[], shift: number, y: number, dark: boolean, row: Spans): void {
  findCrossings(path, y);
  const { count, x } = crossings;
  if (count === 2) {
    row.paint(shift + Math.min(x[0], x[1]), shift + Math.max(x[0], x[1]), dark);
  } else if (count > 2) {
    const met = path.filter((edge) => meets(edge, y)).sort((a, b) => a.xAt(y) - b.xAt(y));
    findCrossings(met, y);
    paintCrossings(shift, dark, row);
  }
}
