// The acceptance cases in fixtures/cases, through the built command. Their expected values are closed forms.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { photoplot, ROOT, scratch } from './support/cli.js';

const cwd = join(ROOT, 'fixtures/cases');
const cases = JSON.parse(readFileSync(join(cwd, 'cases.json'), 'utf8'));

test.concurrent.for(cases)('$group: $name', async ({ args, exit = 0, says, image }, { expect, onTestFinished }) => {
  const folder = scratch(onTestFinished);
  const output = join(folder, 'out.pbm');
  const { status, stdout, stderr } = await photoplot(args[0] === 'render' ? [...args, '-o', output] : args, { cwd });
  expect(status, stderr).toBe(exit);
  expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+/m);
  if (says) expect(stdout + stderr).toMatch(new RegExp(says, 'is'));
  if (exit === 2) expect(readdirSync(folder)).toEqual([]);
  if (!image) return;

  const { window, size, areaMm2, dark = [], clear = [], solid } = image;
  const bitmap = readPbm(output, window);
  expect(bitmap.size).toEqual(size);
  expect(dark.filter(([x, y]) => !bitmap.isDark(x, y))).toEqual([]);
  expect(clear.filter(([x, y]) => bitmap.isDark(x, y))).toEqual([]);
  if (areaMm2 !== undefined) expect(Math.abs(bitmap.areaMm2() / areaMm2 - 1)).toBeLessThan(0.001);
  if (solid) expect(bitmap.findPinhole(solid)).toBeUndefined();
});

function readPbm(path, [left, bottom, right, top]) {
  const file = readFileSync(path);
  const [header, width, height] = /^P4\n#.*\n(\d+) (\d+)\n/.exec(file.toString('latin1', 0, 4096));
  const bits = file.subarray(header.length);
  const rowBytes = Math.ceil(width / 8);
  const [pitchX, pitchY] = [(right - left) / width, (top - bottom) / height];
  const isDark = (x, y) => {
    const column = Math.floor((x - left) / pitchX);
    return (bits[Math.floor((top - y) / pitchY) * rowBytes + (column >> 3)] & (0x80 >> (column & 7))) > 0;
  };
  return {
    size: [Number(width), bits.length / rowBytes],
    isDark,
    areaMm2() {
      let count = 0;
      for (let at = 0; at < bits.length; at++) for (let byte = bits[at]; byte > 0; byte &= byte - 1) count++;
      return count * pitchX * pitchY;
    },
    findPinhole([x0, y0, x1, y1]) {
      for (let y = y0 + pitchY / 2; y < y1; y += pitchY) {
        for (let x = x0 + pitchX / 2; x < x1; x += pitchX) if (!isDark(x, y)) return [x, y];
      }
    },
  };
}
