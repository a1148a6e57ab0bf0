/** The point sets that an image is composed of. Each answers for itself, from its definition. */
import { addCircle, addCircular } from './curves.js';
import { distanceTo } from './distance.js';
import { type Edge, halfChord, length, type Provenance } from './edge.js';
import { BoxIndex, Sweep } from './lookup.js';
import { type Bounds, boundsOfAll, type Metric } from './sheet.js';
import type { Spans } from './spans.js';

export abstract class Shape implements Bounds {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  /** Its turn in the painting of the picture that holds it. */
  turn = 0;
  #edges: readonly Edge[] | undefined;
  #index: BoxIndex<Edge> | undefined;

  constructor(
    { left, top, right, bottom }: Bounds,
    margin: number,
    readonly dark: boolean,
    readonly from: Provenance,
  ) {
    this.left = left - margin;
    this.top = top - margin;
    this.right = right + margin;
    this.bottom = bottom + margin;
  }

  /** Paints what it covers of the row at y. Rows come from top to bottom. */
  abstract paintRow(y: number, row: Spans): void;

  abstract contains(x: number, y: number): boolean;

  /** Its whole boundary lies on these. Some of them may run inside or outside it. */
  get edges(): readonly Edge[] {
    this.#edges ??= this.listEdges();
    return this.#edges;
  }

  edgesNear(box: Bounds, gap: number): Edge[] {
    this.#index ??= new BoxIndex(this.edges);
    return this.#index.near(box, gap);
  }

  protected abstract listEdges(): readonly Edge[];
}

export class Disc extends Shape {
  constructor(
    readonly x: number,
    readonly y: number,
    readonly radius: number,
    dark: boolean,
    from: Provenance,
  ) {
    super({ left: x, top: y, right: x, bottom: y }, radius, dark, from);
  }

  paintRow(y: number, row: Spans): void {
    const half = halfChord(this.radius, y - this.y);
    row.paint(this.x - half, this.x + half, this.dark);
  }

  contains(x: number, y: number): boolean {
    return length(x - this.x, y - this.y) < this.radius;
  }

  protected listEdges(): Edge[] {
    const edges: Edge[] = [];
    addCircle(edges, this.x, this.y, this.radius, this.from);
    return edges;
  }
}

const ON_SHEET: Metric = { xx: 1, xy: 0, yy: 1, least: 1, most: 1 };

/**
 * Everything within `radius` of an edge. A row meets it in one stretch, because the edge never turns back, and each
 * end of that stretch lies on one of the two sides or on the pen at one of the two ends.
 */
export class Stroke extends Shape {
  readonly #side: Edge;
  /** An arc has no inner side once the pen reaches its centre. */
  readonly #otherSide: Edge | undefined;

  constructor(
    readonly path: Edge,
    readonly radius: number,
    dark: boolean,
  ) {
    super(path, radius, dark, path.from);
    this.#side = path.part(0, 1, radius);
    this.#otherSide = path.radius === 0 || path.radius > radius ? path.part(0, 1, -radius) : undefined;
  }

  paintRow(y: number, row: Spans): void {
    const side = this.#side;
    const other = this.#otherSide;
    const meetsSide = side.top < y && y < side.bottom;
    const meetsOther = other !== undefined && other.top < y && y < other.bottom;
    let from = meetsSide ? side.xAt(y) : Infinity;
    let to = meetsSide ? from : -Infinity;
    if (meetsOther) {
      const x = other.xAt(y);
      if (x < from) from = x;
      if (x > to) to = x;
    }
    if (!(meetsSide && meetsOther)) {
      const { path, radius } = this;
      const half0 = halfChord(radius, y - path.y0);
      const half1 = halfChord(radius, y - path.y1);
      if (half0 > 0 && path.x0 - half0 < from) from = path.x0 - half0;
      if (half0 > 0 && path.x0 + half0 > to) to = path.x0 + half0;
      if (half1 > 0 && path.x1 - half1 < from) from = path.x1 - half1;
      if (half1 > 0 && path.x1 + half1 > to) to = path.x1 + half1;
    }
    row.paint(from, to, this.dark);
  }

  contains(x: number, y: number): boolean {
    return distanceTo(this.path, x, y, ON_SHEET) < this.radius;
  }

  protected listEdges(): Edge[] {
    const { path, radius, from } = this;
    const [side, other] = [this.#side, this.#otherSide];
    const edges = [side];
    if (!other) {
      addCircle(edges, path.x0, path.y0, radius, from);
      addCircle(edges, path.x1, path.y1, radius, from);
      return edges;
    }
    if (other.left < other.right || other.top < other.bottom) edges.push(other);
    const sweepRad =
      Math.PI * Math.sign((side.x0 - path.x0) * (path.y1 - path.y0) - (side.y0 - path.y0) * (path.x1 - path.x0));
    addCircular(edges, [side.x1, side.y1], [other.x1, other.y1], [path.x1, path.y1], sweepRad, from);
    addCircular(edges, [other.x0, other.y0], [side.x0, side.y0], [path.x0, path.y0], sweepRad, from);
    return edges;
  }
}

/** Everything that a closed path winds round. Edges that lie above or below all rows of interest may be left out. */
export class Contour extends Shape {
  readonly #path: readonly Edge[];
  #sweep: Sweep<Edge> | undefined;

  constructor(path: readonly Edge[], dark: boolean, from: Provenance) {
    super(boundsOfAll(path), 0, dark, from);
    this.#path = path;
  }

  paintRow(y: number, row: Spans): void {
    if (this.#path.length <= FEW_EDGES && this.#paintSimply(y, row)) return;
    this.#sweep ??= new Sweep(this.#path);
    const met = this.#sweep.at(y);
    // From one row to the next the edges mostly keep their order.
    if (!findCrossings(met, y)) {
      met.sort((a, b) => a.xAt(y) - b.xAt(y));
      findCrossings(met, y);
    }
    for (let i = 0, winding = 0, first = 0; i < met.length; i++) {
      if (winding === 0) first = i;
      winding += met[i].y0 < met[i].y1 ? 1 : -1;
      if (winding === 0) row.paint(crossings[first], crossings[i], this.dark);
    }
  }

  /** Paints a row that crosses the path twice or not at all, as nearly every row of a small contour does. */
  #paintSimply(y: number, row: Spans): boolean {
    let count = 0;
    for (const edge of this.#path) if (edge.top <= y && y < edge.bottom) crossings[count++] = edge.xAt(y);
    if (count === 2) row.paint(Math.min(crossings[0], crossings[1]), Math.max(crossings[0], crossings[1]), this.dark);
    return count <= 2;
  }

  contains(x: number, y: number): boolean {
    const ray = { left: -Infinity, top: y, right: x, bottom: y };
    let winding = 0;
    for (const edge of this.edgesNear(ray, 0)) {
      if (y < edge.bottom && (edge.right < x || edge.xAt(y) < x)) winding += edge.y0 < edge.y1 ? 1 : -1;
    }
    return winding !== 0;
  }

  protected listEdges(): readonly Edge[] {
    return this.#path;
  }
}

/** Up to here, looking at every edge for every row costs less than keeping track of them. */
export const FEW_EDGES = 16;

let crossings = new Float64Array(64);

/** Fills `crossings`, and says whether they came in order. */
function findCrossings(edges: readonly Edge[], y: number): boolean {
  if (edges.length > crossings.length) crossings = new Float64Array(2 * edges.length);
  let inOrder = true;
  for (let i = 0; i < edges.length; i++) {
    crossings[i] = edges[i].xAt(y);
    if (i > 0 && crossings[i] < crossings[i - 1]) inOrder = false;
  }
  return inOrder;
}

/** Shapes that are composed by themselves first, so that the clear ones leave holes and erase nothing else. */
export class Stack extends Shape {
  constructor(
    readonly parts: readonly Shape[],
    dark: boolean,
    from: Provenance,
  ) {
    super(boundsOfAll(parts.filter((part) => part.dark)), 0, dark, from);
  }

  paintRow(y: number, row: Spans): void {
    const own = row.scratch();
    for (const part of this.parts) if (part.top <= y && y < part.bottom) part.paintRow(y, own);
    for (let i = 0; i < own.count; i += 2) row.paint(own.ends[i], own.ends[i + 1], this.dark);
  }

  contains(x: number, y: number): boolean {
    return this.parts.findLast((part) => part.contains(x, y))?.dark ?? false;
  }

  protected listEdges(): Edge[] {
    return this.parts.flatMap((part) => part.edges);
  }
}

/** A convex outline that is put down many times. Its edges are listed from top to bottom, down each side. */
export interface Die extends Bounds {
  readonly leftSide: readonly Edge[];
  readonly rightSide: readonly Edge[];
}

/** A copy of a die, moved to (x, y). */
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
    const { leftSide, rightSide } = this.die;
    row.paint(this.x + xOnSide(leftSide, y - this.y), this.x + xOnSide(rightSide, y - this.y), this.dark);
  }

  contains(x: number, y: number): boolean {
    const { leftSide, rightSide } = this.die;
    return xOnSide(leftSide, y - this.y) < x - this.x && x - this.x < xOnSide(rightSide, y - this.y);
  }

  protected listEdges(): Edge[] {
    return [...this.die.leftSide, ...this.die.rightSide].map((edge) => edge.movedBy(this.x, this.y, this.from));
  }
}

/** NaN above and below the side. */
function xOnSide(side: readonly Edge[], y: number): number {
  for (const edge of side) if (y < edge.bottom) return y < edge.top ? Number.NaN : edge.xAt(y);
  return Number.NaN;
}
