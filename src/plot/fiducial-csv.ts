import { PhotoplotError } from '../base/diagnostics.js';
import type { NamedBytes } from '../base/source.js';
import type { Fiducial } from './options.js';

const COLUMNS = ['design_x', 'design_y', 'measured_x', 'measured_y'];
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i;

/**
 * Reads marks as spreadsheets save them: commas, semicolons or tabs between cells, quoted or not, decimal points or
 * commas, UTF-8 or UTF-16, with or without a header. A header that names the four columns may order them freely.
 */
export function parseFiducialCsv({ name, bytes }: NamedBytes): Fiducial[] {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const lines = new TextDecoder(encoding)
    .decode(bytes)
    .split(/\r\n|\r|\n/)
    .map((text, index) => ({ text: text.trim(), line: index + 1 }))
    .filter(({ text }) => !/^([\s,;"]*$|#|"?sep=)/i.test(text));
  const separator = [';', '\t'].find((candidate) => lines.some(({ text }) => text.includes(candidate))) ?? ',';
  const rows = lines.map(({ text, line }) => ({ cells: splitCells(text, separator), line }));

  const header = rows[0]?.cells.some((cell) => NUMBER.test(cell)) ? undefined : rows.shift();
  const titles = header?.cells.map((cell) => cell.toLowerCase().replace(/[^a-z]+/g, '_')) ?? [];
  const named = COLUMNS.map((column) => titles.findIndex((title) => title.startsWith(column)));
  const byName = !named.includes(-1);
  return rows.map(({ cells, line }) => {
    const picked = byName ? named.map((index) => cells[index] ?? '') : cells;
    // More cells than titles means that decimal commas were taken for separators.
    if (
      cells.length > (byName ? titles.length : 4) ||
      picked.length < 4 ||
      !picked.every((cell) => NUMBER.test(cell))
    ) {
      const cause = `expected four numbers in mm (${COLUMNS.join(', ')}), not "${cells.join(separator).slice(0, 80)}"`;
      throw new PhotoplotError('bad-fiducials', cause, { file: name, line });
    }
    const [x, y, u, v] = picked.map((cell) => Number(cell.replace(',', '.')));
    return { design: [x, y], measured: [u, v] };
  });
}

function splitCells(text: string, separator: string): string[] {
  const cells = [''];
  let quoted = false;
  for (const character of text) {
    if (character === '"') quoted = !quoted;
    else if (character === separator && !quoted) cells.push('');
    else cells[cells.length - 1] += character;
  }
  while (cells.length > 1 && cells[cells.length - 1].trim() === '') cells.pop();
  return cells.map((cell) => cell.trim());
}
