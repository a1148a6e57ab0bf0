/**
 * The kernel: outlines in, coded rows out. It is AssemblyScript, and `../kernel.ts` is its typed door.
 *
 *   edges.ts     a band's contours, as edges that run one way in x and in y
 *   strands.ts   the pieces of each contour within a strip of rows
 *   tiles.ts     a sweep across the strip that finds where the colour is in doubt, and skips all else
 *   lanes.ts     a tile's rows, sorted and composited only where their order changes
 *   rows.ts      each row's changes of colour
 *   g4.ts, deflate.ts, packbits.ts, packed.ts     those changes, coded
 *
 * Coordinates are in pixels, with pixel centres on whole numbers and y downward.
 */
import { beginCoverage } from './coverage';
import { band, resetBand } from './edges';
import { Arena } from './memory';
import { beginRows, endRows } from './rows';
import { resolveStrip } from './tiles';

export { checksum, encodeDeflate } from './deflate';
export { addArc, addLine, beginContour, beginShape, endContour } from './edges';
export { encodeG4, setRunCode } from './g4';
export { outputLength, outputStart } from './output';
export { encodePackBits } from './packbits';
export { encodePacked } from './packed';
export { changeCount, darkPixels, encodeRuns } from './rows';

/** Where the band's records end, and each strip's memory begins. */
let stripBase: usize = 0;

/** Starts on the rows [top, bottom) and columns [left, right). Shapes follow in file order, and then `endBand`. */
export function beginBand(top: i32, bottom: i32, left: i32, right: i32): void {
  Arena.reset();
  resetBand(top, bottom, left, right);
}

export function endBand(): void {
  beginCoverage(band.level + 1);
  stripBase = Arena.mark();
}

/** Finds the changes of colour in some rows of the band. One of the encoders then codes them. */
export function scanStrip(top: i32, bottom: i32, negative: bool): void {
  Arena.release(stripBase);
  beginRows(top, bottom, negative);
  resolveStrip(top, bottom);
  endRows();
}
