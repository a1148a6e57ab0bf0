import { JOINED_MM } from '../boundary/chains.js';
import { findHeading, PIECE_FIELDS, PieceList } from '../boundary/pieces.js';
import { HAIR_MM } from '../boundary/rails.js';
import type { OutlineBuilder } from '../outline-builder.js';

/**
 * A pen whose lesser semi-axis is at most this is a line. Each sweep is drawn out by as much at its ends, or a row
 * that runs exactly through a corner could slip past it.
 */
export const FLAT_PEN_MM = JOINED_MM;

/** A piece that gains less than this across the pen runs along it, and sweeps nothing. */
const LEVEL_MM = 1e-8;

/** The part of a cusp that is thinner than a hair is shorter than this for radii up to 60 mm. */
const LONGEST_CUSP_MM = 4e-4;

const STRAIGHT = Float64Array.of(0, 0, 0, 0, 0, 0, Infinity);

/** Etches along one axis only. Each stretch of a chain that keeps its direction across the pen sweeps one contour. */
export class FlatPen {
  readonly #out: OutlineBuilder;
  /** From the middle of the pen to one end. */
  readonly #halfX: number;
  readonly #halfY: number;
  /** The axis that is square to the pen: 0 for x, 1 for y. */
  readonly #across: number;
  readonly #stretch = new PieceList();
  readonly #headings = new Float64Array(4);
  /** 1 or -1, as the stretch gains or loses across the pen. */
  #direction = 0;

  constructor(out: OutlineBuilder, halfLength: number, axis: 0 | 1) {
    this.#out = out;
    this.#halfX = axis === 0 ? halfLength : 0;
    this.#halfY = axis === 0 ? 0 : halfLength;
    this.#across = 1 - axis;
  }

  draw({ pieces, count }: PieceList, closed: boolean): void {
    for (let at = 0, end = PIECE_FIELDS * count; at < end; at += PIECE_FIELDS) {
      this.#addPiece(pieces, at);
      if (closed || at + PIECE_FIELDS < end) this.#addCusp(pieces, at, (at + PIECE_FIELDS) % end);
    }
    this.#sweep();
  }

  #addPiece(pieces: Float64Array, at: number): void {
    const across = this.#across;
    const along = 1 - across;
    const before = pieces[at + along] - pieces[at + 4 + along];
    const after = pieces[at + 2 + along] - pieces[at + 4 + along];
    if (pieces[at + 6] === Infinity || before * after >= 0 || Math.min(before ** 2, after ** 2) < LEVEL_MM ** 2) {
      this.#add(pieces, at, pieces[at], pieces[at + 1], pieces[at + 2], pieces[at + 3]);
      return;
    }
    // The arc turns back where it passes its centre.
    const reach = pieces[at + 6] * Math.sign(across === 1 ? before : after);
    const x = pieces[at + 4] + along * reach;
    const y = pieces[at + 5] + across * reach;
    this.#add(pieces, at, pieces[at], pieces[at + 1], x, y);
    this.#add(pieces, at, x, y, pieces[at + 2], pieces[at + 3]);
  }

  /**
   * Where curves touch, the boundary turns back once they are a hair apart. A round pen covers the rest of the cusp
   * anyway. This one would leave a slit there, so it is led on to the point of contact.
   */
  #addCusp(pieces: Float64Array, at: number, next: number): void {
    const headings = this.#headings;
    findHeading(pieces, at, 2, headings, 0);
    findHeading(pieces, next, 0, headings, 2);
    const opening = Math.abs(headings[0] * headings[3] - headings[1] * headings[2]);
    const length = Math.min(LONGEST_CUSP_MM, (2 * HAIR_MM) / opening);
    const curved = pieces[at + 6] !== Infinity || pieces[next + 6] !== Infinity;
    if (!curved || length < FLAT_PEN_MM / 2 || headings[0] * headings[2] + headings[1] * headings[3] > 0) return;
    const [x, y] = [pieces[at + 2], pieces[at + 3]];
    this.#add(STRAIGHT, 0, x, y, x + length * headings[0], y + length * headings[1]);
  }

  /** Adds a part of the piece at `at`. */
  #add(pieces: Float64Array, at: number, x0: number, y0: number, x1: number, y1: number): void {
    const gain = this.#across === 0 ? x1 - x0 : y1 - y0;
    const direction = Math.abs(gain) < LEVEL_MM ? 0 : Math.sign(gain);
    if (direction !== this.#direction) this.#sweep();
    this.#direction = direction;
    if (direction !== 0) this.#stretch.add(x0, y0, x1, y1, pieces[at + 4], pieces[at + 5], pieces[at + 6]);
  }

  #sweep(): void {
    const stretch = this.#stretch;
    if (stretch.count === 0) return;
    this.#drawSide(1);
    stretch.reverse();
    this.#drawSide(-1);
    this.#out.close();
    stretch.count = 0;
  }

  /** The path of one end of the pen. `sign` is 1 on the way out and -1 on the way back. */
  #drawSide(sign: number): void {
    const out = this.#out;
    const { pieces, count } = this.#stretch;
    const shiftX = sign * this.#halfX;
    const shiftY = sign * this.#halfY;
    const extraX = sign * this.#direction * FLAT_PEN_MM * (1 - this.#across);
    const extraY = sign * this.#direction * FLAT_PEN_MM * this.#across;
    let x = pieces[0] - extraX;
    let y = pieces[1] - extraY;
    if (sign > 0) out.moveTo(x + shiftX, y + shiftY);
    else out.lineTo(x + shiftX, y + shiftY);
    for (let at = 0; at < PIECE_FIELDS * count; at += PIECE_FIELDS) {
      if (pieces[at] !== x || pieces[at + 1] !== y) out.lineTo(pieces[at] + shiftX, pieces[at + 1] + shiftY);
      x = pieces[at + 2];
      y = pieces[at + 3];
      if (pieces[at + 6] === Infinity) out.lineTo(x + shiftX, y + shiftY);
      else out.arcTo(x + shiftX, y + shiftY, pieces[at + 4] + shiftX, pieces[at + 5] + shiftY, pieces[at + 6]);
    }
    out.lineTo(x + extraX + shiftX, y + extraY + shiftY);
  }
}
