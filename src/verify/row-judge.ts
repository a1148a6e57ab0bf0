import { distanceTo } from './exact/distance.js';
import type { Edge } from './exact/edge.js';
import { Sweep } from './exact/lookup.js';
import type { Picture } from './exact/picture.js';
import { type Bounds, padded, type Sheet } from './exact/sheet.js';
import { Spans } from './exact/spans.js';

/** Distances up to this are rounding, and pass at any tolerance. It is well above the nudge and the grain. */
const NOISE_MM = 1e-7;

/** An edge, with the box in which it can excuse a pixel. */
interface Zone extends Bounds {
  readonly edge: Edge;
  /** How far from the edge that is, on the sheet. */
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
  /** For each pixel of the row that has been excused, its deviation so far. */
  readonly #excused = new Map<number, number>();
  /** Where the row lies, and the column of x = 0 in it. */
  #y = Number.NaN;
  #origin = Number.NaN;

  constructor(
    private readonly picture: Picture,
    private readonly sheet: Sheet,
    private readonly toleranceMm: number,
    passedMm: number,
  ) {
    this.passedMm = Math.max(passedMm, NOISE_MM);
  }

  /**
   * The runs of pixels from `firstColumn` up to `endColumn` that fail. `changes` are the row's changes of colour,
   * and `negative` says that it shows clear where the picture is dark.
   */
  judge(row: number, changes: Int32Array, negative: boolean, firstColumn: number, endColumn: number): number[] {
    const { xy, yy, dx, dy } = this.sheet.toPixels;
    this.#y = (row - dy) / yy;
    this.#origin = xy * this.#y + dx;
    this.picture.readRow(this.#y, this.#exact);
    const doubts = this.#findDoubts(changes, negative, firstColumn, endColumn);
    return doubts.length === 0 ? doubts : this.#condemn(doubts);
  }

  /** Walks both rows together. Each stretch of the exact row takes the columns whose centres it holds. */
  #findDoubts(changes: Int32Array, negative: boolean, firstColumn: number, endColumn: number): number[] {
    const { ends, count } = this.#exact;
    const perMm = this.sheet.toPixels.xx;
    const origin = this.#origin;
    const flip = negative ? 1 : 0;
    const doubts: number[] = [];
    let change = countUpTo(changes, firstColumn);
    for (let stretch = 0, column = firstColumn; column < endColumn; stretch++) {
      const end = stretch < count ? Math.min(endColumn, Math.ceil(perMm * ends[stretch] + origin)) : endColumn;
      while (column < end) {
        const next = change < changes.length && changes[change] <= end ? changes[change] : -1;
        const stop = next < 0 ? end : next;
        if (((change ^ stretch ^ flip) & 1) === 1) this.#addDoubt(doubts, column, stop, stretch);
        if (next >= 0) change++;
        column = stop;
      }
    }
    return doubts;
  }

  /** Leaves out the pixels that are near enough to an end of their stretch to pass and to set no record. */
  #addDoubt(doubts: number[], first: number, end: number, stretch: number): void {
    const { ends, count } = this.#exact;
    const perMm = this.sheet.toPixels.xx;
    const near = this.passedMm / this.sheet.metric.xx;
    // What lies beyond an end has to be real, and not a seam.
    const solidBefore = stretch === 1 || (stretch > 1 && ends[stretch - 1] - ends[stretch - 2] > NOISE_MM);
    const solidAfter = stretch === count - 1 || (stretch < count && ends[stretch + 1] - ends[stretch] > NOISE_MM);
    const from = solidBefore ? Math.max(first, Math.ceil(perMm * (ends[stretch - 1] + near) + this.#origin)) : first;
    const to = solidAfter ? Math.min(end, Math.ceil(perMm * (ends[stretch] - near) + this.#origin)) : end;
    if (from < to) doubts.push(from, to);
  }

  /** Each edge excuses the pixels near it, so the cost goes by edges and not by the area that is wrong. */
  #condemn(doubts: readonly number[]): number[] {
    const excused = this.#excused;
    this.#zones ??= new Sweep(this.#listZones());
    for (const zone of this.#zones.at(this.#y)) this.#excuseNear(zone, doubts);
    for (const deviationMm of excused.values()) this.passedMm = Math.max(this.passedMm, deviationMm);
    const passed = Int32Array.from(excused.keys()).sort();
    excused.clear();

    const failed: number[] = [];
    for (let i = 0, next = 0; i < doubts.length; i += 2) {
      let first = doubts[i];
      for (; next < passed.length && passed[next] < doubts[i + 1]; next++) {
        if (first < passed[next]) failed.push(first, passed[next]);
        first = passed[next] + 1;
      }
      if (first < doubts[i + 1]) failed.push(first, doubts[i + 1]);
    }
    return failed;
  }

  #listZones(): Zone[] {
    const { least, most } = this.sheet.metric;
    return this.picture.shapes.flatMap((shape) =>
      shape.edges.map((edge) => {
        const reach = (this.toleranceMm + NOISE_MM + edge.from.slackMm * most) / least;
        const { left, top, right, bottom } = padded(edge, reach);
        return { left, top, right, bottom, edge, reach };
      }),
    );
  }

  #excuseNear({ edge, reach }: Zone, doubts: readonly number[]): void {
    if (edge.visible?.length === 0 && edge.from.slackMm < NOISE_MM) return;
    const y = this.#y;
    const perMm = this.sheet.toPixels.xx;
    const downward = edge.y0 < edge.y1;
    const xa = y - reach > edge.top ? edge.xAt(y - reach) : downward ? edge.x0 : edge.x1;
    const xb = y + reach < edge.bottom ? edge.xAt(y + reach) : downward ? edge.x1 : edge.x0;
    const first = Math.ceil(perMm * (Math.min(xa, xb) - reach) + this.#origin);
    const end = Math.floor(perMm * (Math.max(xa, xb) + reach) + this.#origin) + 1;
    if (first >= end) return;
    for (let i = countUpTo(doubts, first) & ~1; i < doubts.length && doubts[i] < end; i += 2) {
      for (let column = Math.max(first, doubts[i]); column < Math.min(end, doubts[i + 1]); column++) {
        const soFar = this.#excused.get(column) ?? Infinity;
        if (soFar <= this.passedMm) continue;
        const deviationMm = this.#deviationBy(edge, (column - this.#origin) / perMm, y);
        if (deviationMm < soFar && deviationMm <= this.toleranceMm + NOISE_MM) this.#excused.set(column, deviationMm);
      }
    }
  }

  /** How far a point is from the other colour, less the deviation of `edge`, as far as that edge can tell. */
  #deviationBy(edge: Edge, x: number, y: number): number {
    const { metric } = this.sheet;
    const slackMm = edge.from.slackMm * metric.most;
    const allowedMm = this.toleranceMm + NOISE_MM + slackMm;
    if (distanceTo(edge, x, y, metric) > allowedMm) return Infinity;
    let distanceMm = Infinity;
    for (const part of this.picture.visibleParts(edge))
      distanceMm = Math.min(distanceMm, distanceTo(part, x, y, metric));
    // An arc widens the tolerance even where it is hidden, since in another reading it may show.
    if (distanceMm > allowedMm && slackMm > NOISE_MM) {
      distanceMm = this.picture.nearestBoundary(x, y, allowedMm, metric)?.distanceMm ?? Infinity;
    }
    return distanceMm - slackMm;
  }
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
