/** Contours that cross themselves, or come within the margin of doing so. */
import { type Affine, apply, determinant, type Pair } from '../base/affine.js';
import { arcPieces } from '../geometry/arcs.js';
import { ARC_FIELDS, type Image } from '../image/model.js';
import { MARGIN_MM, microns, type Sighting } from './findings.js';
import { type Narrow, narrowsBetween, SAME_POINT_MM } from './narrows.js';
import { SegmentIndex } from './segment-index.js';
import {
  crossings,
  distance,
  endOf,
  headingAt,
  isStraight,
  lengthOf,
  lineSegment,
  midpoint,
  type Segment,
  startOf,
} from './segments.js';

/** Points that are no farther apart than this along the contour are neighbours, however it wiggles between them. */
const NEIGHBOURS_MM = 4 * MARGIN_MM;

/** A region's contour, without its segments of no length. */
export interface Contour {
  readonly segments: readonly Segment[];
  /** The source line of each segment. */
  readonly lines: readonly number[];
}

export function checkContour(image: Image, region: number, placement: Affine): Sighting[] {
  const { segments, lines } = contourOf(image, region, placement);
  const loops = new Loops(segments);
  const index = new SegmentIndex(segments);
  const sides = segments.flatMap((_, at) => (loops.isCutIn(at) ? [] : [at]));
  const sideIndex = sides.length === segments.length ? index : new SegmentIndex(sides.map((at) => segments[at]));

  const sightings: Sighting[] = [];
  const crossed = (a: number, b: number, atMm: Pair): void => {
    const message = `the contour crosses its own segment of line ${lines[a]}, so readers may fill it differently; split it into simple contours`;
    sightings.push({ code: 'self-intersecting-contour', message, line: lines[b], atMm });
  };
  const pinched = (a: number, b: number, { onA, onB, widthMm, ends }: Omit<Narrow, 'a' | 'b'>): void => {
    const how = widthMm < 5e-7 ? 'touches' : `comes within ${microns(widthMm)} of`;
    const message = `the contour ${how} its own segment of line ${lines[a]}, so rounding can make it cross; leave 1 µm or more`;
    sightings.push({ code: 'marginal-contour', message, line: lines[b], atMm: midpoint(onA, onB), ends });
  };

  index.forEachPair(MARGIN_MM, (a, b) => {
    const meetings = crossings(segments[a], segments[b], SAME_POINT_MM);
    if (loops.isCutIn(a) || loops.isCutIn(b)) {
      const through = meetings.find((at) => isWithin(segments[a], at) && isWithin(segments[b], at));
      if (through && !isParallel(segments[a], segments[b], through)) crossed(a, b, through);
      return;
    }
    const distant = ({ onA, onB }: Pick<Narrow, 'onA' | 'onB'>) => loops.pathBetween(a, onA, b, onB) > NEIGHBOURS_MM;
    const met = meetings.map((at) => ({ onA: at, onB: at, widthMm: 0 })).filter(distant);
    const near = () => narrowsBetween(sideIndex, indexIn(sides, a), indexIn(sides, b), MARGIN_MM, SAME_POINT_MM);
    for (const narrow of met.length > 0 ? met : near().filter(distant)) {
      if (narrow.widthMm <= SAME_POINT_MM && crossesAt(sideIndex, narrow.onA)) crossed(a, b, narrow.onA);
      else pinched(a, b, narrow);
    }
  });
  return sightings;
}

export function contourOf({ objects, points, arcs }: Image, region: number, placement: Affine): Contour {
  const place = (xy: Float64Array, at: number): Pair => apply(placement, xy[at], xy[at + 1]);
  const turn = Math.sign(determinant(placement));
  const segments: Segment[] = [];
  const lines: number[] = [];
  for (let point = objects.firstPoint[region] + 1; point < objects.endPoint[region]; point++) {
    const ends = [...place(points.xy, 2 * point - 2), ...place(points.xy, 2 * point)] as const;
    const arc = ARC_FIELDS * points.arc[point];
    const pieces = arc === 0 ? [lineSegment(...ends)] : arcPieces(ends, ...place(arcs, arc), turn * arcs[arc + 2]);
    for (const piece of pieces) {
      if (lengthOf(piece) <= SAME_POINT_MM) continue;
      segments.push(piece);
      lines.push(points.line[point]);
    }
  }
  return { segments, lines };
}

/**
 * The loops that a contour falls into once its cut-ins are taken out: its outside and its holes.
 *
 * A cut-in is two lines with the same ends in opposite order. Rounding moves both alike, so they never cross.
 */
class Loops {
  readonly #segments: readonly Segment[];
  /** By segment: the other half of its cut-in, or -1. */
  readonly #twin: Int32Array;
  /** By segment: the first segment of its loop, and how far along that loop it starts. */
  readonly #loop: Int32Array;
  readonly #startMm: Float64Array;
  /** By the first segment of each loop. */
  readonly #loopMm: Float64Array;

  constructor(segments: readonly Segment[]) {
    const count = segments.length;
    this.#segments = segments;
    this.#twin = pairCutIns(segments);
    this.#loop = new Int32Array(count).fill(-1);
    this.#startMm = new Float64Array(count);
    this.#loopMm = new Float64Array(count);
    for (let first = 0; first < count; first++) {
      for (let at = first; !this.isCutIn(at) && this.#loop[at] < 0; at = this.#after(at)) {
        this.#loop[at] = first;
        this.#startMm[at] = this.#loopMm[first];
        this.#loopMm[first] += lengthOf(segments[at]);
      }
    }
  }

  isCutIn(segment: number): boolean {
    return this.#twin[segment] >= 0;
  }

  /** The shorter way round between points on two segments. It is infinite between loops. */
  pathBetween(a: number, onA: Pair, b: number, onB: Pair): number {
    if (this.#loop[a] !== this.#loop[b]) return Infinity;
    const alongMm = (at: number, point: Pair) => this.#startMm[at] + lengthOf(this.#segments[at], point);
    const oneWayMm = Math.abs(alongMm(a, onA) - alongMm(b, onB));
    return Math.min(oneWayMm, this.#loopMm[this.#loop[a]] - oneWayMm);
  }

  /** Instead of going down a cut-in, carry on from where it comes back. */
  #after(segment: number): number {
    const count = this.#segments.length;
    let next = (segment + 1) % count;
    while (this.isCutIn(next)) next = (this.#twin[next] + 1) % count;
    return next;
  }
}

function pairCutIns(segments: readonly Segment[]): Int32Array {
  const twin = new Int32Array(segments.length).fill(-1);
  const unpaired = new Map<string, number[]>();
  segments.forEach((segment, at) => {
    if (!isStraight(segment)) return;
    const [from, to] = [`${segment.x0} ${segment.y0}`, `${segment.x1} ${segment.y1}`];
    const reverse = unpaired.get(`${to} ${from}`)?.pop();
    if (reverse !== undefined) [twin[at], twin[reverse]] = [reverse, at];
    else if (!unpaired.get(`${from} ${to}`)?.push(at)) unpaired.set(`${from} ${to}`, [at]);
  });
  return twin;
}

/**
 * Whether the contour passes through itself at a point where it meets itself. Going round the point, the winding number
 * changes by one at each segment. Where the contour only touches it takes two values, and where it crosses, more.
 */
function crossesAt(index: SegmentIndex, point: Pair): boolean {
  const spokes = index.around(point, SAME_POINT_MM).flatMap((at) => {
    const segment = index.segments[at];
    const [dx, dy] = headingAt(segment, point);
    // Arcs that leave in one direction are told apart by where they are a little farther on.
    const bendRad = MARGIN_MM / (2 * segment.radius);
    const leaving = { angleRad: Math.atan2(dy, dx) + bendRad, step: 1 };
    const arriving = { angleRad: Math.atan2(-dy, -dx) - bendRad, step: -1 };
    if (distance(point, startOf(segment)) <= SAME_POINT_MM) return [leaving];
    return distance(point, endOf(segment)) <= SAME_POINT_MM ? [arriving] : [leaving, arriving];
  });
  const turned = (angleRad: number) => (angleRad + 3 * Math.PI + 1) % (2 * Math.PI);
  const windings = spokes.map(({ angleRad }) =>
    spokes.reduce((sum, spoke) => (turned(spoke.angleRad) <= turned(angleRad) + 1e-9 ? sum + spoke.step : sum), 0),
  );
  return windings.some((winding) => windings.some((other) => winding - other > 1));
}

/** Whether a point of a segment is clear of both its ends. */
function isWithin(segment: Segment, point: Pair): boolean {
  return distance(point, startOf(segment)) > MARGIN_MM && distance(point, endOf(segment)) > MARGIN_MM;
}

function isParallel(a: Segment, b: Segment, point: Pair): boolean {
  const [[ax, ay], [bx, by]] = [headingAt(a, point), headingAt(b, point)];
  return Math.abs(ax * by - ay * bx) < 1e-6;
}

function indexIn(sorted: readonly number[], value: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
