import { spawn } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { finished, ROOT, scratch } from './support/cli.js';

const tsc = (...args) => finished(spawn(process.execPath, ['node_modules/typescript/bin/tsc', ...args], { cwd: ROOT }));

test('the published types are sound without their internal members', async () => {
  const folder = scratch();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await tsc('-p', 'tsconfig.types.json', '--outDir', folder);
  const options = '--noEmit --strict --module nodenext --target es2022 --types node'.split(' ');
  expect(await tsc(...options, join(folder, 'src/index.d.ts'))).toMatchObject({ status: 0, stdout: '' });
});
