/** Finds what is invalid in a file, and what a legal perturbation or a coarse grid of pixels could change. */
import type { Pair } from '../base/affine.js';
import { type Diagnostic, Diagnostics, withDiagnostics } from '../base/diagnostics.js';
import type { Source } from '../base/source.js';
import type { Image } from '../image/model.js';
import type { ReadOptions } from '../input/options.js';
import { readImage } from '../input/read-image.js';
import { parseFraming } from '../plot/frame.js';
import type { PlacementOptions } from '../plot/options.js';
import { checkComposed } from './composed.js';
import { type Finding, foldSightings } from './findings.js';
import { checkSpelling } from './spelling.js';

export type { Finding, FindingCode } from './findings.js';

/** With `dpi` or `pixel`, features and gaps under one pixel are findings too. Neither has a default here. */
export interface CheckOptions extends ReadOptions, Pick<PlacementOptions, 'dpi' | 'pixel'> {}

export interface CheckResult {
  /** Ordered by code and then by line. */
  readonly findings: Finding[];
  readonly diagnostics: Diagnostic[];
}

export async function check(source: Source, options: CheckOptions = {}): Promise<CheckResult> {
  // A bad option is refused before a large file is read.
  pixelOf(options);
  return withDiagnostics(options, async (diagnostics) => {
    const findings = checkImage(await readImage(source, options, diagnostics), options, diagnostics);
    return { findings, diagnostics: diagnostics.list };
  });
}

export function checkImage(
  image: Image,
  options: CheckOptions = {},
  diagnostics = new Diagnostics(options),
): Finding[] {
  return foldSightings([...checkSpelling(image), ...checkComposed(image, pixelOf(options), diagnostics)], image.name);
}

function pixelOf({ dpi, pixel }: CheckOptions): Pair | undefined {
  return dpi === undefined && pixel === undefined ? undefined : parseFraming({ dpi, pixel }).pixelMm;
}
