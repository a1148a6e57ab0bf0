import { addCrossings } from './crossings.js';
import { distanceTo } from './distance.js';
import { type Edge, length, Point } from './edge.js';
import { BoxIndex, Sweep } from './lookup.js';
import type { Shape } from './shapes.js';
import type { Bounds, Metric } from './sheet.js';
import { Spans } from './spans.js';

/**
 * How far to either side of an edge its colours are looked up. Anything thinner does not exist, which closes the seams
 * that rounding leaves between abutting shapes.
 */
export const GRAIN_MM = 1e-8;

/** More than rounding moves a point by, as a share of its coordinates and radius. No grain can be finer. */
const ROUNDING = 1e-14;

/** The composed image within a box on the sheet: shapes painted in order on a clear ground. */
export class Picture {
  readonly #grainMm: number;
  #rows: Sweep<Shape> | undefined;
  #index: BoxIndex<Shape> | undefined;

  /** `shapes` are all those that reach into `box`. Outside it, the answers mean nothing. */
  constructor(
    readonly shapes: readonly Shape[],
    readonly box: Bounds,
    grainMm = GRAIN_MM,
  ) {
    this.#grainMm = grainMm;
    // Neighbours of one polarity share a turn, since their order makes no difference.
    for (let i = 1; i < shapes.length; i++) {
      shapes[i].turn = shapes[i - 1].turn + (shapes[i].dark === shapes[i - 1].dark ? 0 : 1);
    }
  }

  /** Sets `row` to the dark stretches at y. Rows must be asked for from top to bottom. */
  readRow(y: number, row: Spans): void {
    this.#rows ??= new Sweep(this.shapes, (a, b) => a.turn - b.turn || a.left - b.left);
    row.count = 0;
    for (const shape of this.#rows.at(y)) shape.paintRow(y, row);
  }

  /** The last shape that covers a point. */
  shapeAt(x: number, y: number): Shape | undefined {
    return this.#shapesNear({ left: x, top: y, right: x, bottom: y }, 0).findLast((shape) => shape.contains(x, y));
  }

  /** The nearest place where the colour changes, if there is one within `reachMm` in the output. */
  nearestBoundary(
    x: number,
    y: number,
    reachMm: number,
    metric: Metric,
  ): { edge: Edge; distanceMm: number } | undefined {
    const point = { left: x, top: y, right: x, bottom: y };
    const gap = reachMm / metric.least;
    const candidates = this.#shapesNear(point, gap)
      .flatMap((shape) => shape.edgesNear(point, gap))
      .map((edge) => ({ edge, distanceMm: distanceTo(edge, x, y, metric) }))
      .sort((a, b) => a.distanceMm - b.distanceMm);
    let nearest: { edge: Edge; distanceMm: number } | undefined;
    for (const candidate of candidates) {
      if (candidate.distanceMm > (nearest?.distanceMm ?? reachMm)) break;
      for (const edge of this.visibleParts(candidate.edge)) {
        const distanceMm = distanceTo(edge, x, y, metric);
        if (distanceMm <= (nearest?.distanceMm ?? reachMm)) nearest = { edge, distanceMm };
      }
    }
    return nearest;
  }

  /** The parts of one shape's edge, within the box, that have dark on one side and clear on the other. */
  visibleParts(edge: Edge): readonly Edge[] {
    edge.visible ??= this.#trace(edge.within(this.box));
    return edge.visible;
  }

  /** The parameters at which the colour changes along `probe`. It is taken to start and end clear. */
  readProbe(probe: Edge): Float64Array {
    return readAlong(probe, this.#shapesNear(probe, GRAIN_MM));
  }

  /** Reads the colours along two probes, one just to each side of the edge, and keeps where they differ. */
  #trace(edge: Edge | undefined): Edge[] {
    if (!edge) return [];
    const grain = Math.max(this.#grainMm, ROUNDING * (edge.radius + Math.abs(edge.x0) + Math.abs(edge.y0)));
    const size = length(edge.x1 - edge.x0, edge.y1 - edge.y0);
    if (size <= 2 * grain) return [];
    const shapes = this.#shapesNear(edge, 2 * grain);
    const changes = [...readAlong(edge.part(0, 1, grain), shapes), ...readAlong(edge.part(0, 1, -grain), shapes)];
    changes.sort((a, b) => a - b);
    if (changes.length === 2 && changes[0] === 0 && changes[1] === 1) return [edge];
    const parts: Edge[] = [];
    for (let i = 0; i < changes.length; i += 2) {
      if ((changes[i + 1] - changes[i]) * size > 2 * grain) parts.push(edge.part(changes[i], changes[i + 1]));
    }
    return parts;
  }

  /** In painting order. */
  #shapesNear(box: Bounds, gap: number): Shape[] {
    this.#index ??= new BoxIndex(this.shapes);
    return this.#index.near(box, gap).sort((a, b) => a.turn - b.turn);
  }
}

const ALONG = new Spans();
const AT = new Point();

/** The parameters at which the colour changes along `probe`, which starts and ends clear. */
function readAlong(probe: Edge, shapes: readonly Shape[]): Float64Array {
  ALONG.count = 0;
  for (const shape of shapes) {
    const allDark = ALONG.count === 2 && ALONG.ends[0] === 0 && ALONG.ends[1] === 1;
    if (shape.dark ? allDark : ALONG.count === 0) continue;
    // Between two crossings with a shape's edges, the probe is wholly in that shape or wholly out of it.
    const ts = [1];
    for (const edge of shape.edgesNear(probe, GRAIN_MM)) addCrossings(probe, edge, ts);
    if (ts.length > 1) ts.sort((a, b) => a - b);
    let from = 0;
    for (const to of ts) {
      probe.pointAt((from + to) / 2, 0, AT);
      if (shape.contains(AT.x, AT.y)) ALONG.paint(from, to, shape.dark);
      from = to;
    }
  }
  return ALONG.ends.subarray(0, ALONG.count);
}
