/** The point sets that an image is composed of. Each answers for itself, from its definition. */
import { addCircle, addCircular } from './curves.js';
import { distanceTo } from './distance.js';
import { type Edge, halfChord, length, type Provenance } from './edge.js';
import { BoxIndex } from './lookup.js';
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
