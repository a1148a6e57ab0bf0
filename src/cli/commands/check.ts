import { type Diagnostic, PhotoplotError } from '../../base/diagnostics.js';
import { groupDigits } from '../../base/limits.js';
import type { Finding } from '../../check/check.js';
import { defineCommand, EXIT, toggle, valued } from '../command.js';
import { JSON_FLAG, READ_FLAGS } from '../flags.js';
import { printDiagnostics, printJson, printLine } from '../terminal.js';

/** Of each code in each file. More of one kind tell a reader nothing new. */
const LISTED = 10;

export default defineCommand({
  usage: 'check <input..>',
  summary: 'Find invalid and marginal constructs',
  flags: {
    dpi: valued('Also find features and gaps under one pixel at this resolution, N or NxM'),
    pixel: valued('The same by the size of a pixel, such as 2um or 2umx5um'),
    all: toggle(`List every finding, not only the first ${LISTED} of each kind`),
    ...READ_FLAGS,
    ...JSON_FLAG,
  },
  examples: [
    ['check top.gbr bottom.gbr', 'What could a move of 0.5 µm change?'],
    ['check top.gbr --dpi 5080', 'And what is too fine for this imager?'],
  ],
  async run(inputs, { all, json, ...options }) {
    const { check } = await import('../../check/check.js');
    let findings: Finding[] = [];
    const diagnostics: Diagnostic[] = [];
    for (const input of inputs) {
      const result = await check(input, options).catch(failureOf);
      printDiagnostics(result.diagnostics);
      if (result.findings && !json) printFindings(input, result.findings, all ? Infinity : LISTED);
      findings = findings.concat(result.findings ?? []);
      diagnostics.push(...result.diagnostics);
    }
    if (json) printJson({ findings, diagnostics });
    if (diagnostics.some(({ severity }) => severity === 'error')) return EXIT.failure;
    return findings.length > 0 ? EXIT.finding : EXIT.success;
  },
});

/** A bad file does not cost the others their check. An error that names no file would only repeat. */
function failureOf(error: unknown): { findings: undefined; diagnostics: Diagnostic[] } {
  if (!(error instanceof PhotoplotError) || error.file === undefined) throw error;
  return { findings: undefined, diagnostics: [...error.warnings, error.diagnostic] };
}

function printFindings(input: string, findings: readonly Finding[], mostListed: number): void {
  const counts = new Map<string, number>();
  for (const { code, message, file, line, atMm } of findings) {
    const count = (counts.get(code) ?? 0) + 1;
    counts.set(code, count);
    const place = code === 'md5-mismatch' ? '' : `at (${atMm.map((mm) => Number(mm.toFixed(4))).join(', ')}) mm, `;
    if (count <= mostListed) printLine(`${file}:${line}: ${place}${message} [${code}]`);
  }
  const summary = [...counts].map(([code, count]) => `${groupDigits(count)} ${code}`).join(', ');
  const cut = [...counts.values()].some((count) => count > mostListed);
  printLine(`${input}: ${summary || 'no findings'}${cut ? `; --all lists more than ${mostListed} of a kind` : ''}`);
}
