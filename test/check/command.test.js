import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { photoplot, scratch } from '../support/cli.js';
import { gerber, upright } from './gerber.js';

const discs = (...centres) =>
  gerber(
    '%ADD10C,1*%',
    'D10*',
    centres.map((centre) => `${upright.at(centre)}D03*`),
  );
const FILES = {
  'sound.gbr': discs([0, 0], [1.005, 0]),
  'gap.gbr': discs([0, 0], [1.0006, 0]),
  'chain.gbr': discs(...Array.from({ length: 26 }, (_, x) => [x, 0])),
  'empty.gbr': '',
};

function run(...args) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  return photoplot(['check', ...args], { cwd });
}

test('a sound file is exit 0, until a pixel is wider than its gap', async () => {
  expect(await run('sound.gbr')).toMatchObject({ status: 0, stdout: 'sound.gbr: no findings\n', stderr: '' });
  const { status, stdout } = await run('sound.gbr', '--dpi', '2540');
  expect(status).toBe(1);
  expect(stdout).toMatch(/^sound\.gbr:7: at \(0\.5025, 0\) mm, a gap is 5 µm wide.* \[sub-pixel-gap\]\n/);
});

test('--json holds the findings of all inputs', async () => {
  const { status, stdout } = await run('gap.gbr', 'sound.gbr', '--json');
  const finding = { code: 'marginal-gap', message: expect.any(String), file: 'gap.gbr', line: 7, atMm: [0.5003, 0] };
  expect([status, JSON.parse(stdout)]).toEqual([1, { findings: [finding], diagnostics: [] }]);
});

test('text lists ten of a kind and counts them all', async () => {
  const lines = (await run('chain.gbr')).stdout.trimEnd().split('\n');
  expect(lines).toHaveLength(11);
  expect(lines[10]).toMatch(/^chain\.gbr: 25 marginal-contact; --all/);
  expect((await run('chain.gbr', '--all')).stdout.match(/\[marginal-contact\]/g)).toHaveLength(25);
});

test('a bad file is exit 2, and the others are still checked', async () => {
  const { status, stdout, stderr } = await run('empty.gbr', 'gap.gbr');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^empty\.gbr: error: /);
  expect(stdout).toContain('gap.gbr: 1 marginal-gap');
  expect(stdout).not.toContain('empty.gbr');
});
