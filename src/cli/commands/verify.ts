import { groupDigits } from '../../base/limits.js';
import type { Verification, Violation } from '../../verify/verify-bands.js';
import { defineCommand, EXIT, valued } from '../command.js';
import { PLOT_FLAGS, READ_FLAGS, RUN_FLAGS } from '../flags.js';
import { printDiagnostics, printJson, printLine, showProgress } from '../terminal.js';

export default defineCommand({
  usage: 'verify <gerber> <bitmap>',
  summary: 'Hold a bitmap against the exact geometry',
  flags: {
    tolerance: valued("How far from a pixel's centre its value may occur (default 0.5um)"),
    ...PLOT_FLAGS,
    ...READ_FLAGS,
    ...RUN_FLAGS,
  },
  examples: [
    ['verify top.gbr top.tif', 'Our own bitmaps record how they were plotted'],
    ['verify top.gbr other.tif --window 0,0,100,80 --tolerance 2um', "Another program's bitmap"],
  ],
  async run([gerber, bitmap], { json, ...options }) {
    const { verify } = await import('../../verify/verify.js');
    const result = await verify(gerber, bitmap, { ...options, onProgress: showProgress });
    printDiagnostics(result.diagnostics);
    if (json) printJson(result);
    else printVerification(result.bitmap, result);
    return result.passed ? EXIT.success : EXIT.finding;
  },
});

/** With the verdict, they fit on a screen. */
const MOST_PRINTED = 20;

/** The worst places, then the verdict. */
export function printVerification(bitmap: string, verification: Verification): void {
  const { passed, toleranceUm, maxDeviationUm, violatingPixels, violations } = verification;
  for (const violation of violations.slice(0, MOST_PRINTED)) printLine(describe(violation));
  if (violations.length > MOST_PRINTED) printLine(`and more places; --json lists the ${violations.length} largest`);
  const verdict = passed ? 'passed: every pixel is within' : `FAILED: ${pixels(violatingPixels, '')} outside`;
  printLine(`${bitmap}: ${verdict} the tolerance of ${toleranceUm} µm; largest deviation ${maxDeviationUm} µm`);
}

function describe({ file, line, atMm, found, pixels: count, deviationUm, beyondSearch }: Violation): string {
  const place = `${atMm.map((mm) => Number(mm.toFixed(4))).join(', ')} mm`;
  const distance = `${beyondSearch ? 'over ' : ''}${deviationUm} µm from any ${found} in the exact image`;
  return `${file}${line === undefined ? '' : `:${line}`}: ${pixels(count, `${found} `)} at ${place}, ${distance}`;
}

function pixels(count: number, kind: string): string {
  return `${groupDigits(count)} ${kind}pixel${count === 1 ? '' : 's'}`;
}
