import { PhotoplotError } from '../../base/diagnostics.js';
import { groupDigits } from '../../base/limits.js';
import type { Output } from '../../film/write-film.js';
import { defineCommand, EXIT } from '../command.js';
import { FORMAT_FLAGS, outputFlag, PLOT_FLAGS, READ_FLAGS, RUN_FLAGS, STRIPE_FLAGS } from '../flags.js';
import { printDiagnostics, printJson, printLine, showProgress } from '../terminal.js';

export default defineCommand({
  usage: 'render <input..>',
  summary: 'Make bitmaps',
  flags: {
    output: { ...outputFlag('A file, or - for stdout'), demandOption: true },
    ...FORMAT_FLAGS,
    ...STRIPE_FLAGS,
    ...PLOT_FLAGS,
    ...READ_FLAGS,
    ...RUN_FLAGS,
  },
  examples: [
    ['render top.gbr -o top.tif --dpi 20320', 'A G4 TIFF for a photoplotter'],
    ['render top.gbr -o pad.png --pixel 1um --window 10,20,12,22', 'A close look at 2 × 2 mm'],
  ],
  async run([input, ...others], { output, json, ...options }) {
    if (others.length > 0) throw new PhotoplotError('usage', 'one output file takes one input');
    const toStdout = output === '-';
    if (toStdout && json) throw new PhotoplotError('usage', 'the bitmap and --json cannot both go to stdout');
    if (toStdout && process.stdout.isTTY)
      throw new PhotoplotError('usage', 'stdout is a terminal; redirect it, or give -o a file');
    const { render } = await import('../../film/render.js');
    const result = await render(input, toStdout ? process.stdout : output, { ...options, onProgress: showProgress });
    printDiagnostics(result.diagnostics);
    if (json) printJson(result);
    else if (!toStdout) for (const written of result.outputs) printLine(summaryOf(written));
    return EXIT.success;
  },
});

function summaryOf({ path, width, height, dpi, darkAreaMm2, seconds }: Output): string {
  const resolution = [...new Set(dpi)].map((value) => Number(value.toFixed(2))).join(' × ');
  const size = `${groupDigits(width)} × ${groupDigits(height)} pixels at ${resolution} dpi`;
  return `${path}: ${size}, ${darkAreaMm2.toFixed(3)} mm² dark, ${seconds.toFixed(2)} s`;
}
