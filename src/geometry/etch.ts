/**
 * Etch compensation: the offset of the composed image by a round or elliptical pen.
 *
 *   grown  = the image, and over it its boundary drawn dark with the pen
 *   shrunk = the image, and over it its boundary drawn clear
 *
 * Seams and cut-ins are no boundary, so they stay closed, and neither is the edge of copper that was erased.
 */
import { type Affine, IDENTITY, type Pair, scaling } from '../base/affine.js';
import { type Artwork, FLAT_MM } from './artwork.js';
import { ArtworkBuilder } from './artwork-builder.js';
import { type BoundaryPart, foldedBoundaryOf } from './boundary/boundary.js';
import { eachChain } from './boundary/chains.js';
import { PieceList } from './boundary/pieces.js';
import { FLAT_PEN_MM, FlatPen } from './etching/flat-pen.js';
import { RoundPen } from './etching/round-pen.js';
import { stretchChain } from './etching/stretch.js';
import type { OutlineBuilder } from './outline-builder.js';
import { overlay } from './overlay.js';

/** `growthMm` has the pen's semi-axes, negative to shrink. One may be 0, but they must not have opposite signs. */
export function etchArtwork(artwork: Artwork, growthMm: Pair): Artwork {
  const semiAxes: Pair = [Math.abs(growthMm[0]), Math.abs(growthMm[1])];
  if (Math.max(...semiAxes) < FLAT_MM) return artwork;
  const shrinks = growthMm[0] + growthMm[1] < 0;
  const parts = foldedBoundaryOf(artwork).filter(({ boundary }) => boundary.count > 0);
  if (parts.length === 0) return artwork;

  const pieceCount = parts.reduce((count, { boundary }) => count + boundary.count, 0);
  const builder = new ArtworkBuilder(POINTS_PER_PIECE * pieceCount, pieceCount);
  const pen = penFor(builder.outlines, semiAxes);
  const groups = parts.map((part) => drawPart(builder, part, pen, shrinks));
  for (const [part, group] of groups.entries()) builder.addItem(~group, ...parts[part].copies.shiftMm, false, -1);
  builder.addGroup(builder.endRun());
  return overlay(artwork, builder.finish());
}

/** One on either side, and a corner or two. */
const POINTS_PER_PIECE = 4;

interface Pen {
  /** Covers all that the pen reaches to the right of a chain, and nothing that it does not reach. */
  draw(chain: PieceList, closed: boolean): void;
  /** Takes what is drawn to the image. */
  readonly transform: Affine;
}

function penFor(out: OutlineBuilder, [x, y]: Pair): Pen {
  const radius = Math.max(x, y);
  if (x === y) {
    const pen = new RoundPen(out, radius, 1);
    return { draw: (chain, closed) => pen.draw(chain, closed), transform: IDENTITY };
  }
  if (Math.min(x, y) <= FLAT_PEN_MM) {
    const pen = new FlatPen(out, radius, x > y ? 'x' : 'y');
    return { draw: (chain, closed) => pen.draw(chain, closed), transform: IDENTITY };
  }
  // Stretch the plane until the pen is round, draw there, and let the group's transform undo the stretch.
  const stretch: Pair = [radius / x, radius / y];
  const pen = new RoundPen(out, radius, Math.max(...stretch));
  const stretched = new PieceList();
  return {
    draw: (chain, closed) => pen.draw(stretchChain(chain, stretch, stretched), closed),
    transform: scaling(x / radius, y / radius),
  };
}

/** Gives the group that holds all copies of the part. */
function drawPart(builder: ArtworkBuilder, { boundary, copies }: BoundaryPart, pen: Pen, shrinks: boolean): number {
  eachChain(boundary, (chain, closed) => {
    // Clear lies to the right of the boundary, and dark to the right of its reverse.
    if (shrinks) chain.reverse();
    pen.draw(chain, closed);
    const shape = builder.outlines.endShape();
    if (shape >= 0) builder.addItem(shape, 0, 0, shrinks, -1);
  });
  let group = builder.addGroup(builder.endRun(), pen.transform);
  for (const repeat of copies.repeats.toReversed()) {
    builder.addItem(~group, 0, 0, false, -1);
    group = builder.addGroup(builder.endRun(), IDENTITY, repeat);
  }
  return group;
}
