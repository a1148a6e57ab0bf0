import { Contour, FEW_EDGES } from './exact/contours.js';
import { distanceTo } from './exact/distance.js';
import type { Edge } from './exact/edge.js';
import { Sweep } from './exact/lookup.js';
import type { Picture } from './exact/picture.js';
import type { Shape } from './exact/shapes.js';
import type { Bounds, Sheet } from './exact/sheet.js';
import { Spans } from './exact/spans.js';

/** Distances up to this are rounding, and pass at any tolerance. It is well above the nudge and the grain. */
const NOISE_MM = 1e-7;

/** Some edges, and the box in which they can excuse a pixel. */
interface Zone extends Bounds {
  /** A shape lists its edges only when asked, and most are never asked. */
  readonly holder: Pick<Shape, 'edges'>;
  /** How far from an edge such a pixel can lie, on the sheet. */
  readonly reach: number;
}

/**
 * Holds rows of a bitmap against a picture, from top to bottom. Runs are flat lists of first and end columns.
 *
 * A pixel that differs from the picture at its centre is in doubt. Its value does occur just beyond the nearest place
 * where the picture changes colour, so the distance to that place is its deviation.
 */
export class RowJudge {
  /** The largest deviation of a pixel that passed. A pixel that cannot raise it is not measured exactly. */
  passedMm: number;
  readonly #exact = new Spans();
  #zones: Sweep<Zone> | undefined;
  /** The columns of the row that are still in doubt. */
  readonly #doubts = new Spans();
  /** Those of them that pass but may raise `passedMm`, with their least deviation so far. */
  readonly #contenders = new Map<number, number>();
  /** Where the row lies, and the column of x = 0 in it. */
  #y = Number.NaN;
  #origin = Number.NaN;

  /** `negative` says that the bitmap is clear where the picture is dark. */
  constructor(
    private readonly picture: Picture,
    private readonly sheet: Sheet,
    private readonly negative: boolean,
    private readonly toleranceMm: number,
    passedMm: number,
  ) {
    this.passedMm = Math.max(passedMm, NOISE_MM);
  }

  /** Those pixels of `runs` that fail, as runs of one value each. `changes` are the row's changes of colour. */
  judge(row: number, changes: Int32Array, runs: readonly number[]): readonly number[] {
    const { xy, yy, dx, dy } = this.sheet.toPixels;
    this.#y = (row - dy) / yy;
    this.#origin = xy * this.#y + dx;
    this.picture.readRow(this.#y, this.#exact);
    const doubts = this.#doubts;
    doubts.count = 0;
    for (let i = 0; i < runs.length; i += 2) this.#findDoubts(changes, runs[i], runs[i + 1]);
    if (doubts.count > 0) this.#excuse();
    return doubts.count === 0 ? NONE : splitAt(changes, doubts);
  }

  /** Walks both rows together. Each stretch of the exact row takes the columns whose centres it holds. */
  #findDoubts(changes: Int32Array, firstColumn: number, endColumn: number): void {
    const { ends, count } = this.#exact;
    const perMm = this.sheet.toPixels.xx;
    const origin = this.#origin;
    const flip = this.negative ? 1 : 0;
    let change = countUpTo(changes, firstColumn);
    let stretch = this.#exact.rank((firstColumn - 1 - origin) / perMm);
    for (let column = firstColumn; column < endColumn; stretch++) {
      const end = stretch < count ? Math.min(endColumn, Math.ceil(perMm * ends[stretch] + origin)) : endColumn;
      while (column < end) {
        const changesFirst = change < changes.length && changes[change] <= end;
        const stop = changesFirst ? changes[change] : end;
        if (((change ^ stretch ^ flip) & 1) === 1) this.#addDoubt(column, stop, stretch);
        if (changesFirst) change++;
        column = stop;
      }
    }
  }

  /** Leaves out the pixels that are near enough to an end of their stretch to pass and to set no record. */
  #addDoubt(first: number, end: number, stretch: number): void {
    const { ends, count } = this.#exact;
    const perMm = this.sheet.toPixels.xx;
    const near = this.passedMm / this.sheet.metric.xx;
    // What lies beyond an end has to be real, and not a seam.
    const solidBefore = stretch === 1 || (stretch > 1 && ends[stretch - 1] - ends[stretch - 2] > NOISE_MM);
    const solidAfter = stretch === count - 1 || (stretch < count && ends[stretch + 1] - ends[stretch] > NOISE_MM);
    const from = solidBefore ? Math.max(first, Math.ceil(perMm * (ends[stretch - 1] + near) + this.#origin)) : first;
    const to = solidAfter ? Math.min(end, Math.ceil(perMm * (ends[stretch] - near) + this.#origin)) : end;
    this.#doubts.paint(from, to, true);
  }

  /** Each edge excuses the pixels near it, so the cost goes by edges and not by the area that is wrong. */
  #excuse(): void {
    const doubts = this.#doubts;
    this.#zones ??= new Sweep(this.#listZones());
    const perMm = this.sheet.toPixels.xx;
    for (const { left, right, holder, reach } of this.#zones.at(this.#y)) {
      if (doubts.count === 0) break;
      const rank = doubts.rank(perMm * left + this.#origin);
      const inZone = rank % 2 === 1 || (rank < doubts.count && doubts.ends[rank] <= perMm * right + this.#origin);
      if (inZone) for (const edge of holder.edges) this.#excuseNear(edge, reach);
    }
    if (this.#contenders.size === 0) return;
    for (const [column, deviationMm] of this.#contenders) {
      if (doubts.rank(column + 0.5) % 2 === 1) this.passedMm = Math.max(this.passedMm, deviationMm);
      doubts.paint(column, column + 1, false);
    }
    this.#contenders.clear();
  }

  #listZones(): Zone[] {
    const { least, most } = this.sheet.metric;
    const zones: Zone[] = [];
    const add = ({ left, top, right, bottom, from }: Shape | Edge, holder: Zone['holder']) => {
      const reach = (this.toleranceMm + NOISE_MM + from.slackMm * most) / least;
      zones.push({ left: left - reach, top: top - reach, right: right + reach, bottom: bottom + reach, holder, reach });
    };
    const isPlain = ({ edges, from }: Shape) =>
      edges.length <= FEW_EDGES && edges.every((edge) => edge.from.slackMm === from.slackMm);
    for (const shape of this.picture.shapes) {
      // Only a contour can have very many edges, or edges with a slack of their own.
      if (!(shape instanceof Contour) || isPlain(shape)) add(shape, shape);
      else for (const edge of shape.edges) add(edge, { edges: [edge] });
    }
    return zones;
  }

  #excuseNear(edge: Edge, reach: number): void {
    const y = this.#y;
    if (y < edge.top - reach || y > edge.bottom + reach) return;
    if (edge.visible?.length === 0 && edge.from.slackMm < NOISE_MM) return;
    const doubts = this.#doubts;
    const perMm = this.sheet.toPixels.xx;
    const downward = edge.y0 < edge.y1;
    const xa = y - reach > edge.top ? edge.xAt(y - reach) : downward ? edge.x0 : edge.x1;
    const xb = y + reach < edge.bottom ? edge.xAt(y + reach) : downward ? edge.x1 : edge.x0;
    const last = Math.floor(perMm * (Math.max(xa, xb) + reach) + this.#origin);
    let column = Math.ceil(perMm * (Math.min(xa, xb) - reach) + this.#origin);
    while (column <= last) {
      const rank = doubts.rank(column + 0.5);
      if (rank % 2 === 1) column += this.#judgePixel(edge, column);
      else column = rank < doubts.count ? doubts.ends[rank] : Infinity;
    }
  }

  /**
   * Judges a pixel by one edge, and says how many pixels that settles from there on. A distance changes no faster than
   * the point moves, so a pixel well inside or well outside the tolerance speaks for its neighbours too.
   */
  #judgePixel(edge: Edge, column: number): number {
    const { toPixels, metric } = this.sheet;
    const deviationMm = this.#deviationBy(edge, (column - this.#origin) / toPixels.xx, this.#y);
    const pixelsIn = (lengthMm: number) => Math.floor((lengthMm * toPixels.xx) / metric.xx);
    if (deviationMm <= this.passedMm) {
      const alike = pixelsIn(this.passedMm - deviationMm);
      this.#doubts.paint(column - alike, column + alike + 1, false);
      return alike + 1;
    }
    const overMm = deviationMm - this.toleranceMm - NOISE_MM;
    if (overMm > 0) return Math.max(1, pixelsIn(overMm));
    this.#contenders.set(column, Math.min(deviationMm, this.#contenders.get(column) ?? Infinity));
    return 1;
  }

  /** How far a point is from the other colour, less the slack of `edge`. Past the tolerance it is a lower bound. */
  #deviationBy(edge: Edge, x: number, y: number): number {
    const { metric } = this.sheet;
    const slackMm = edge.from.slackMm * metric.most;
    const allowedMm = this.toleranceMm + NOISE_MM + slackMm;
    const toEdgeMm = distanceTo(edge, x, y, metric);
    if (toEdgeMm > allowedMm) return toEdgeMm - slackMm;
    let distanceMm = Infinity;
    for (const part of this.picture.visibleParts(edge)) {
      distanceMm = Math.min(distanceMm, part === edge ? toEdgeMm : distanceTo(part, x, y, metric));
    }
    // An arc widens the tolerance even where it is hidden, since in another reading it may show.
    if (distanceMm > allowedMm && slackMm > NOISE_MM) {
      const nearest = this.picture.nearestBoundary(x, y, 2 * allowedMm, metric);
      distanceMm = Math.max(toEdgeMm, nearest?.distanceMm ?? 2 * allowedMm);
    }
    return distanceMm - slackMm;
  }
}

const NONE: readonly number[] = [];

/** The runs of `spans`, cut wherever the row changes colour. */
function splitAt(changes: Int32Array, { ends, count }: Spans): number[] {
  const runs: number[] = [];
  for (let i = 0, change = countUpTo(changes, ends[0]); i < count; i += 2) {
    runs.push(ends[i]);
    for (; change < changes.length && changes[change] < ends[i + 1]; change++) {
      if (changes[change] > ends[i]) runs.push(changes[change], changes[change]);
    }
    runs.push(ends[i + 1]);
  }
  return runs;
}

/** How many of the rising `columns` are at most `column`. */
export function countUpTo(columns: ArrayLike<number>, column: number): number {
  let low = 0;
  let high = columns.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columns[middle] <= column) low = middle + 1;
    else high = middle;
  }
  return low;
}
