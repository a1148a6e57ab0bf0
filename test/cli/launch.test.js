import { spawn } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { finished, photoplot, ROOT, scratch } from '../support/cli.js';

const PLOT = ['render', join(ROOT, 'examples/demo/top.gbr'), '-o', '-', '--format', 'png', '--pixel', '50µm'];

test.each([
  ['is missing', (path) => rmSync(path)],
  ['is cut short', (path) => writeFileSync(path, readFileSync(path).subarray(0, 1000))],
  ["is another engine's", (path) => writeFileSync(path, readFileSync(path).fill(0, 4, 8))],
])('the command plots the same when its code cache %s', async (_, spoil) => {
  const dist = join(scratch(), 'dist');
  cpSync(join(ROOT, 'dist'), dist, { recursive: true });
  spoil(join(dist, ...readdirSync(dist).filter((name) => name.endsWith('.cache'))));
  const { status, bytes } = await finished(spawn(process.execPath, [join(dist, 'photoplot.cjs'), ...PLOT]));
  expect(status).toBe(0);
  expect(bytes.equals((await photoplot(PLOT)).bytes)).toBe(true);
});
