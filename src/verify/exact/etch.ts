/**
 * Etch by its definition: a point changes colour when the pen, an ellipse about that point, reaches the other colour.
 * It does so exactly when it reaches a place where dark meets clear. So the etched image is the image itself, with
 * the pen then drawn along every such place: in dark to grow, and in clear to shrink.
 */
import { type Affine, apply, chain, invert, type Pair, scaling } from '../../base/affine.js';
import { addArcThrough, addLine } from './curves.js';
import { type Edge, length, type Provenance } from './edge.js';
import { GRAIN_MM, type Picture } from './picture.js';
import { Contour, type Die, type Shape, Stamp, Stroke } from './shapes.js';
import { boundsOfAll } from './sheet.js';

/** A round pen is exact. What an elliptical one draws lies within this of the true curve. */
const FIT_MM = 5e-6;

/** A semi-axis of 0 is taken as this, so that the pen has an inside. */
const THINNEST_MM = 1e-6;

/** The shapes to paint over `picture` to etch it. The result holds as far inside its box as the pen is large. */
export function etchShapes(picture: Picture, growthMm: Pair, fromDesign: Affine): Shape[] {
  const dark = growthMm[0] + growthMm[1] > 0;
  const [semiX, semiY] = growthMm.map((growth) => Math.max(Math.abs(growth), THINNEST_MM));
  const boundary = picture.shapes.flatMap((shape) => shape.edges.flatMap((edge) => picture.visibleParts(edge)));
  if (semiX === semiY) return boundary.map((edge) => new Stroke(edge, semiX, dark));

  const pen = new EllipticalPen(chain(scaling(semiX, semiY), fromDesign));
  const shapes: Shape[] = [];
  const stamped = new Set<string>();
  const stamp = (x: number, y: number, from: Provenance) => {
    // Most ends are shared by two edges.
    const key = `${Math.round(x / GRAIN_MM / 10)} ${Math.round(y / GRAIN_MM / 10)} ${from.slackMm > FIT_MM}`;
    if (stamped.has(key)) return;
    stamped.add(key);
    shapes.push(new Stamp(pen.die, x, y, dark, from));
  };
  for (const edge of boundary) {
    shapes.push(new Contour(pen.ribbonAlong(edge), dark, edge.from));
    stamp(edge.x0, edge.y0, edge.from);
    stamp(edge.x1, edge.y1, edge.from);
  }
  return shapes;
}

/** A curve as a function of the direction of its normal. */
type Curve = (normalRad: number) => Pair;

const NOWHERE: Provenance = { file: '', line: 0, slackMm: 0 };

class EllipticalPen {
  readonly die: Die;
  readonly #fromCircle: Affine;

  /** The pen is what `fromCircle` makes of the unit circle. */
  constructor(fromCircle: Affine) {
    this.#fromCircle = fromCircle;
    const { xx, xy } = invert(fromCircle);
    const axisRad = Math.atan2(xy, xx);
    const outline: Edge[] = [];
    // The last angle is the first again, so that the outline closes to the last bit.
    const curve: Curve = (rad) => this.#tip(axisRad + (rad % (2 * Math.PI)));
    for (let quarter = 0; quarter < 4; quarter++) {
      fit(outline, curve, axisRad, (quarter * Math.PI) / 2, ((quarter + 1) * Math.PI) / 2, 0, NOWHERE);
    }
    outline.sort((a, b) => a.top - b.top);
    const [leftSide, rightSide] = [outline.filter(({ y0, y1 }) => y1 < y0), outline.filter(({ y0, y1 }) => y0 < y1)];
    this.die = { ...boundsOfAll(outline), leftSide, rightSide };
  }

  /** What the pen's two farthest points, one to each side, pass over. With the pen at both ends, that is all it covers. */
  ribbonAlong({ x0, y0, x1, y1, radius, centreX, centreY, from }: Edge): Edge[] {
    const startRad = radius === 0 ? Math.atan2(x0 - x1, y1 - y0) : Math.atan2(y0 - centreY, x0 - centreX);
    const turn = Math.sign((x0 - centreX) * (y1 - y0) - (y0 - centreY) * (x1 - x0));
    const sweepRad = radius === 0 ? 0 : 2 * turn * Math.asin(length(x1 - x0, y1 - y0) / (2 * radius));
    const beside = (x: number, y: number, rad: number, side: number): Pair => {
      const [tipX, tipY] = this.#tip(startRad + rad);
      return [x + side * tipX, y + side * tipY];
    };
    const edges: Edge[] = [];
    for (const side of [1, -1]) {
      const [start, end] = [beside(x0, y0, 0, side), beside(x1, y1, sweepRad, side)];
      const curve: Curve = (rad) => {
        if (rad === 0 || rad === sweepRad) return rad === 0 ? start : end;
        const normalRad = startRad + rad;
        return beside(centreX + radius * Math.cos(normalRad), centreY + radius * Math.sin(normalRad), rad, side);
      };
      if (radius === 0) addLine(edges, side > 0 ? start : end, side > 0 ? end : start, from);
      else fit(edges, curve, startRad, side > 0 ? 0 : sweepRad, side > 0 ? sweepRad : 0, radius, from);
      if (side > 0) addLine(edges, end, beside(x1, y1, sweepRad, -1), from);
      else addLine(edges, start, beside(x0, y0, 0, 1), from);
    }
    return edges;
  }

  /** The point of the pen that lies farthest in a direction. */
  #tip(rad: number): Pair {
    const { xx, xy, yx, yy } = this.#fromCircle;
    const [cos, sin] = [Math.cos(rad), Math.sin(rad)];
    const [u, v] = [xx * cos + yx * sin, xy * cos + yy * sin];
    return apply(this.#fromCircle, u / length(u, v), v / length(u, v));
  }
}

/**
 * Follows `curve` from angle a to angle b with arcs, halving until each is within `FIT_MM`. The curve is a circle of
 * `radius` plus or minus the pen's tip, so its normal at an angle is known: it points along `baseRad` plus that angle.
 */
function fit(out: Edge[], curve: Curve, baseRad: number, a: number, b: number, radius: number, from: Provenance): void {
  const middle = (a + b) / 2;
  const [start, via, end] = [curve(a), curve(middle), curve(b)];
  const turnRad = Math.abs(b - a);
  const chord = length(end[0] - start[0], end[1] - start[1]);
  // The circle and the tip may run against each other, so the curve can be longer than its chord by both their lengths.
  if (((chord + 2 * radius * turnRad) * turnRad) / 2 < FIT_MM) {
    addLine(out, start, end, from);
    return;
  }
  // The arc through the three points has these directions at them. They are off the true ones by a slope each.
  const heading = (p: Pair, q: Pair) => Math.atan2(q[1] - p[1], q[0] - p[0]);
  const [first, second, whole] = [heading(start, via), heading(via, end), heading(start, end)];
  const slope = (headingRad: number, rad: number) => Math.abs(Math.cos(headingRad - baseRad - rad));
  const worst = Math.max(
    slope(first + whole - second, a),
    slope(first + second - whole, middle),
    slope(second + whole - first, b),
  );
  // Curves that meet at both ends of a stretch and part at no more than a slope stay within half its length times that.
  if (Math.cos(second - first) > 0.5 && (worst * chord) / 4 < FIT_MM) {
    addArcThrough(out, start, via, end, from);
  } else {
    fit(out, curve, baseRad, a, middle, radius, from);
    fit(out, curve, baseRad, middle, b, radius, from);
  }
}
