import { spawn } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import '../src/vitest.js';
import { finished, ROOT, scratch } from './support/cli.js';
import { gerber, rectangle } from './support/gerber.js';

const fixture = (name) => new URL(`../fixtures/goldens/${name}`, import.meta.url);

test.each([
  ['apertures.gbr', 'apertures.png', { dpi: 1016 }],
  ['tracks-and-pour.gbr', 'tracks-and-pour.png', { dpi: 1016 }],
  ['tracks-and-pour.gbr', 'tracks-and-pour-film.png', { pixel: '20umx30um', etch: '40um', rotate: 20, negative: true }],
])('%s matches %s', async (source, golden, options) => {
  await expect(fixture(source)).toMatchGoldenImage(fixture(golden), options);
});

describe('.not', () => {
  test('passes on a difference, and leaves no picture', async () => {
    await expect(fixture('apertures.gbr')).not.toMatchGoldenImage(fixture('tracks-and-pour.png'), { dpi: 1016 });
    expect(readdirSync(fixture(''))).not.toContain('tracks-and-pour.diff.png');
  });

  test('fails on a match, a missing golden and a bad input', async () => {
    const attempt = (source, golden) => expect(source).not.toMatchGoldenImage(golden, { dpi: 1016 });
    await expect(attempt(fixture('apertures.gbr'), fixture('apertures.png'))).rejects.toThrow(/but it matches/);
    await expect(attempt(fixture('apertures.gbr'), join(scratch(), 'none.png'))).rejects.toThrow(/is missing/);
    await expect(attempt('none.gbr', fixture('apertures.png'))).rejects.toThrow(/^none.gbr: error: cannot read/);
  });
});

test.each([
  [42, /expects a path/],
  ['%FSLAX26Y26*%\nM02*', /Buffer.from/],
])('%j is refused', async (received, message) => {
  await expect(expect(received).toMatchGoldenImage('top.png')).rejects.toThrow(message);
});

test("in a user's project it follows CI and -u", async () => {
  const cwd = scratch();
  const matcher = JSON.stringify(pathToFileURL(join(ROOT, 'dist/vitest.js')));
  const check = "await expect('top.gbr').toMatchGoldenImage('top.png', { dpi: 254 })";
  writeFileSync(join(cwd, 'top.test.js'), `import ${matcher};\ntest('top', async () => { ${check}; });`);
  const vitest = async (widthMm, env, ...flags) => {
    writeFileSync(join(cwd, 'top.gbr'), gerber(rectangle(0, 0, 5, 5), rectangle(0, 6, widthMm, 7)));
    const args = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--globals', '--pool=threads', ...flags];
    const { SystemRoot } = process.env;
    const run = await finished(spawn(process.execPath, args, { cwd, env: { SystemRoot, NO_COLOR: '1', ...env } }));
    return [run.status, readdirSync(cwd).filter((name) => name.endsWith('.png')), run.stdout + run.stderr];
  };
  const saying = (pattern) => expect.stringMatching(pattern);
  expect(await vitest(2, { CI: 'true' })).toEqual([1, [], saying(/top.png is missing/)]);
  expect(await vitest(2, {})).toEqual([0, ['top.png'], saying(/1 written/)]);
  expect(await vitest(3, {})).toEqual([
    1,
    ['top.diff.png', 'top.png'],
    saying(/at \(2.5, 6.5\) mm, .*100 pixels added/),
  ]);
  expect(await vitest(3, { CI: 'true' }, '-u')).toEqual([0, ['top.png'], saying(/1 updated/)]);
});
