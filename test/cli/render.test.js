import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { progressLine } from '../../src/cli/terminal.js';
import { photoplot, scratch } from '../support/cli.js';
import { gerber, rectangle } from '../support/gerber.js';
import { decodedBySharp } from '../support/pixels.js';

let cwd;
const run = (line) => photoplot(line.split(' '), { cwd });

beforeEach(() => {
  cwd = scratch();
  writeFileSync(join(cwd, 'a.gbr'), gerber(rectangle(0, 0, 2, 1)));
  writeFileSync(join(cwd, 'odd.gbr'), gerber('%ZZ1*%', '%ZZ1*%', rectangle(0, 0, 2, 1)));
});

test('--json has the contract’s fields, negative values need no =, and the last of two flags counts', async () => {
  const { stdout } = await run('render a.gbr -o a.png --json --window -3,-1,1,1 --rotate -180 --dpi 1 --dpi 254x508');
  const expected = { input: 'a.gbr', path: 'a.png', width: 40, height: 40, dpi: [254, 508], windowMm: [-3, -1, 1, 1] };
  const outputs = [{ ...expected, darkAreaMm2: 2, seconds: expect.any(Number) }];
  expect(JSON.parse(stdout)).toMatchObject({ outputs, diagnostics: [] });
});

test('a PNG goes to stdout, and nothing else does', async () => {
  const { bytes } = await run('render a.gbr -o - --format png --dpi 254');
  expect(await decodedBySharp(bytes)).toEqual({ width: 20, height: 10, pixels: new Uint8Array(200).fill(1) });
  expect(bytes.toString('latin1', bytes.length - 8, bytes.length - 4)).toBe('IEND');
});

test('warnings fold, and --strict makes them errors', async () => {
  const lenient = await run('render odd.gbr -o odd.tif');
  expect([lenient.status, lenient.stderr]).toEqual([
    0,
    expect.stringMatching(/^odd\.gbr:5: warning: .*2 times.*\[.+\]\n$/),
  ]);
  const strict = await run('render odd.gbr -o strict.tif --strict');
  expect([strict.status, strict.stderr]).toEqual([2, expect.stringMatching(/^odd\.gbr:5: error: /)]);
  expect(readdirSync(cwd)).not.toContain('strict.tif');
});

test.each([
  ['render a.gbr', /output/],
  ['render a.gbr -o x.tif --dip 100', /Unknown argument: dip; see photoplot render --help/],
  ['render a.gbr -o x.tif --dpi', /dpi/],
  ['rendr a.gbr', /Did you mean render/],
  ['render a.gbr -o -', /--format png/],
  ['render missing.gbr -o x.tif', /^missing\.gbr: error: cannot read it: no such file/],
  ['render a.gbr -o no/such/x.tif', /^no\/such\/x\.tif: error: cannot write/],
  ['render \x1b[2J.gbr -o x.tif', /^\\u001b\[2J\.gbr: error/],
])('%j is one line and exit 2', async (line, message) => {
  const { status, stdout, stderr } = await run(line);
  expect([status, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
  expect(stderr).toMatch(message);
  expect(readdirSync(cwd).sort()).toEqual(['a.gbr', 'odd.gbr']);
});

test('help has examples', async () => {
  const { status, stdout } = await run('render --help');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/--zeros-omitted.*Examples:.*photoplot render /s)]);
});

test('the progress bar shows the share done and the time left', () => {
  expect(progressLine('render a\n', 0.25, 74.2)).toBe(
    '[######..................] 25%  1 min 15 s left  render a\\u000a',
  );
});
