import type { Bounds } from './sheet.js';

/** Where in the user's files a piece of geometry comes from. */
export interface Provenance {
  readonly file: string;
  readonly line: number;
  /** How far from it another valid reading may lie: an arc's deviation (J4 4.4.2), else 0. */
  readonly slackMm: number;
}

/** Filled in by a function that would otherwise make garbage. */
export class Point {
  x = Number.NaN;
  y = Number.NaN;
}

/**
 * A line, or an arc within one quadrant of its circle. Either way x and y each change in one direction only, so its
 * ends give its bounds and a row meets it once.
 *
 * A parameter t runs from 0 to 1 along the chord. The point of an arc at t lies on the ray from the centre through
 * that point of the chord, which needs no trigonometry.
 */
export class Edge implements Bounds {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  /** What the picture that holds this edge has found of it to part dark from clear. */
  visible: readonly Edge[] | undefined;

  constructor(
    readonly x0: number,
    readonly y0: number,
    readonly x1: number,
    readonly y1: number,
    readonly from: Provenance,
    /** 0 for a line. */
    readonly radius = 0,
    readonly centreX = 0,
    readonly centreY = 0,
  ) {
    this.left = Math.min(x0, x1);
    this.top = Math.min(y0, y1);
    this.right = Math.max(x0, x1);
    this.bottom = Math.max(y0, y1);
  }

  /** For y from top to bottom, on an edge that is not level. */
  xAt(y: number): number {
    const { x0, y0, x1, radius, centreX } = this;
    if (radius === 0) return x0 + ((y - y0) / (this.y1 - y0)) * (x1 - x0);
    const half = halfChord(radius, y - this.centreY);
    const x = x0 + x1 > 2 * centreX ? centreX + half : centreX - half;
    return Math.max(this.left, Math.min(x, this.right));
  }

  /** For x from left to right, on an edge that is not upright. */
  yAt(x: number): number {
    const { x0, y0, y1, radius, centreY } = this;
    if (radius === 0) return y0 + ((x - x0) / (this.x1 - x0)) * (y1 - y0);
    const half = halfChord(radius, x - this.centreX);
    return y0 + y1 > 2 * centreY ? centreY + half : centreY - half;
  }

  /** The t whose normal passes through (x, y). */
  along(x: number, y: number): number {
    const chordX = this.x1 - this.x0;
    const chordY = this.y1 - this.y0;
    if (this.radius === 0) return ((x - this.x0) * chordX + (y - this.y0) * chordY) / (chordX ** 2 + chordY ** 2);
    const across = (x - this.x0) * (this.y0 - this.centreY) - (y - this.y0) * (this.x0 - this.centreX);
    return across / (chordX * (y - this.centreY) - chordY * (x - this.centreX));
  }

  /** The point at t, moved along the normal: away from an arc's centre, or to one side of a line. */
  pointAt(t: number, offset: number, out: Point): void {
    const { x0, y0, radius, centreX, centreY } = this;
    const chordX = this.x1 - x0;
    const chordY = this.y1 - y0;
    const x = x0 + t * chordX;
    const y = y0 + t * chordY;
    if (radius === 0) {
      const share = offset / length(chordX, chordY);
      out.x = x + share * chordY;
      out.y = y - share * chordX;
    } else {
      const share = (radius + offset) / length(x - centreX, y - centreY) - 1;
      out.x = x + share * (x - centreX);
      out.y = y + share * (y - centreY);
    }
  }

  /** The part from t0 to t1, moved along the normal. An arc's radius must stay above 0. */
  part(t0: number, t1: number, offset = 0): Edge {
    this.pointAt(t0, offset, START);
    this.pointAt(t1, offset, END);
    const radius = this.radius === 0 ? 0 : this.radius + offset;
    return new Edge(START.x, START.y, END.x, END.y, this.from, radius, this.centreX, this.centreY);
  }

  /** The part within `box`, if there is one. */
  within(box: Bounds): Edge | undefined {
    let [t0, t1] = [0, 1];
    const limit = (t: number, isStart: boolean) => {
      if (isStart) t0 = Math.max(t0, t);
      else t1 = Math.min(t1, t);
    };
    if (this.left > box.right || this.right < box.left || this.top > box.bottom || this.bottom < box.top) return;
    if (this.top < box.top) limit(this.along(this.xAt(box.top), box.top), this.y0 < this.y1);
    if (this.bottom > box.bottom) limit(this.along(this.xAt(box.bottom), box.bottom), this.y0 > this.y1);
    if (this.left < box.left) limit(this.along(box.left, this.yAt(box.left)), this.x0 < this.x1);
    if (this.right > box.right) limit(this.along(box.right, this.yAt(box.right)), this.x0 > this.x1);
    return t0 === 0 && t1 === 1 ? this : t0 < t1 ? this.part(t0, t1) : undefined;
  }

  movedBy(dx: number, dy: number, from: Provenance): Edge {
    const { x0, y0, x1, y1, radius, centreX, centreY } = this;
    return new Edge(x0 + dx, y0 + dy, x1 + dx, y1 + dy, from, radius, centreX + dx, centreY + dy);
  }
}

const START = new Point();
const END = new Point();

/** Several times faster than Math.hypot, whose guard against overflow no length here needs. */
export function length(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

/** Half of what a circle cuts from a line that passes its centre at `distance`; 0 if it misses. */
export function halfChord(radius: number, distance: number): number {
  const squared = (radius - distance) * (radius + distance);
  return squared > 0 ? Math.sqrt(squared) : 0;
}
