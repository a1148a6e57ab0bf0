import type { Box, Pair } from '../base/affine.js';
import { type Diagnostic, withDiagnostics } from '../base/diagnostics.js';
import type { Source } from '../base/source.js';
import { openBitmap } from '../formats/read/open-bitmap.js';
import type { Image } from '../image/model.js';
import type { ReadOptions } from '../input/options.js';
import { readImage } from '../input/read-image.js';
import { frameDpi, frameWindowMm } from '../plot/frame.js';
import type { PlotOptions } from '../plot/options.js';
import { resolvePlacement } from '../plot/placement.js';
import { parseShaping, shapeImage } from '../plot/shaping.js';
import { frameOfBitmap, optionsOfBitmap } from './bitmap-plot.js';
import { parseTolerance, type Verification, type VerifyBandsOptions, verifyBands } from './verify-bands.js';

/** Read and plot options override the bitmap's record, and stand in for it where there is none. */
export interface VerifyOptions extends ReadOptions, PlotOptions, VerifyBandsOptions {}

export interface VerifyResult extends Verification {
  readonly input: string;
  readonly bitmap: string;
  readonly width: number;
  readonly height: number;
  /** The resolution and the frame that the bitmap was taken to have. */
  readonly dpi: Pair;
  readonly windowMm: Box;
  readonly diagnostics: readonly Diagnostic[];
}

/** Holds every pixel of a bitmap file against the exact image of a Gerber or drill file. */
export function verify(gerber: Source, bitmap: Source, given: VerifyOptions = {}): Promise<VerifyResult> {
  return withDiagnostics(given, async (diagnostics) => {
    parseTolerance(given);
    const file = await openBitmap(bitmap);
    try {
      const options = optionsOfBitmap(file, gerber, given);
      const shaping = parseShaping(options);
      const placement = await resolvePlacement(options);
      const image = await readImage(gerber, options, diagnostics);
      const drills: Image[] = [];
      for (const drill of [options.drills ?? []].flat()) drills.push(await readImage(drill, options, diagnostics));
      const layer = shapeImage(image, drills, shaping, options);
      const frame = frameOfBitmap(file, layer, placement, given);
      const verification = await verifyBands(layer, { ...placement, frame }, file.bands(), options);
      const { name, width, height } = file;
      const grid = { width, height, dpi: frameDpi(frame), windowMm: frameWindowMm(frame) };
      return { input: image.name, bitmap: name, ...grid, ...verification, diagnostics: diagnostics.list };
    } finally {
      await file.close();
    }
  });
}
