import { type Edge, length, Point } from './edge.js';
import type { Metric } from './sheet.js';

/** From (x, y) on the sheet to the nearest point of `edge`, as measured in the output. */
export function distanceTo(edge: Edge, x: number, y: number, metric: Metric): number {
  return edge.radius === 0 ? distanceToLine(edge, x, y, metric) : distanceToArc(edge, x, y, metric);
}

function distanceToLine({ x0, y0, x1, y1 }: Edge, x: number, y: number, metric: Metric): number {
  const t = clamp(projection(x - x0, y - y0, x1 - x0, y1 - y0, metric));
  return stretched(x - x0 - t * (x1 - x0), y - y0 - t * (y1 - y0), metric);
}

/** Nearer than this, further steps toward the nearest point of an arc change nothing that is reported. */
const SETTLED_MM = 1e-9;
const MOST_STEPS = 40;

/**
 * Under an even scale the nearest point is an end, or lies on the ray from the centre. Under an uneven one that is
 * the first guess, which slides along the tangent until it settles. Every guess is a point of the arc, so the answer
 * is never too small.
 */
function distanceToArc(arc: Edge, x: number, y: number, metric: Metric): number {
  const toStart = stretched(x - arc.x0, y - arc.y0, metric);
  const toEnd = stretched(x - arc.x1, y - arc.y1, metric);
  let t = toStart < toEnd ? 0 : 1;
  let least = Math.min(toStart, toEnd);
  let guess = clamp(arc.along(x, y));
  for (let step = 0; step < MOST_STEPS; step++) {
    arc.pointAt(guess, 0, AT);
    const distance = stretched(x - AT.x, y - AT.y, metric);
    if (metric.most - metric.least < SETTLED_MM) return Math.min(least, distance);
    if (step > 0 && Math.abs(distance - least) < SETTLED_MM) break;
    if (distance > least) {
      guess = step === 0 ? t : (t + guess) / 2;
      if (step === 0) least = Infinity;
      continue;
    }
    t = guess;
    least = distance;
    const tangentX = arc.centreY - AT.y;
    const tangentY = AT.x - arc.centreX;
    const slide = projection(x - AT.x, y - AT.y, tangentX, tangentY, metric);
    // A slide of more than half a radius could pass the far end and come round behind the centre.
    const capped = Math.max(-0.5, Math.min(0.5, slide));
    guess = clamp(arc.along(AT.x + capped * tangentX, AT.y + capped * tangentY));
  }
  return least;
}

const AT = new Point();

function stretched(x: number, y: number, { xx, xy, yy }: Metric): number {
  return length(xx * x + xy * y, yy * y);
}

/** The multiple of (ontoX, ontoY) that lies nearest to (x, y) in the output. */
function projection(x: number, y: number, ontoX: number, ontoY: number, { xx, xy, yy }: Metric): number {
  const u = xx * ontoX + xy * ontoY;
  const v = yy * ontoY;
  return ((xx * x + xy * y) * u + yy * y * v) / (u * u + v * v);
}

/** To [0, 1], and NaN to 0. */
function clamp(t: number): number {
  return t > 0 ? Math.min(t, 1) : 0;
}
