// Builds dist/: the WebAssembly kernel, then the library, the command and the workers as bundles.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
mkdirSync('dist', { recursive: true });
compileKernel('native-bindings/kernel', 'dist/kernel.wasm');
writeNotices(await bundle());

function compileKernel(folder, output) {
  if (!existsSync(folder)) return;
  const changedMs = Math.max(...readdirSync(folder).map((name) => statSync(join(folder, name)).mtimeMs));
  if (existsSync(output) && statSync(output).mtimeMs > changedMs) return;
  const asc = fileURLToPath(import.meta.resolve('assemblyscript/bin/asc.js'));
  execFileSync(process.execPath, [asc, '--config', join(folder, 'asconfig.json'), '-o', output], { stdio: 'inherit' });
}

/** One file loads several times faster than a tree of modules, so what every command needs (yargs) is bundled too. */
async function bundle() {
  for (const name of readdirSync('dist').filter((name) => name.endsWith('.js'))) rmSync(join('dist', name));
  const workers = readdirSync('src', { recursive: true })
    .filter((path) => path.endsWith('.worker.ts'))
    .map((path) => ({ in: join('src', path), out: basename(path, '.ts') }));
  const entries = [
    { in: 'src/index.ts', out: 'index' },
    { in: 'src/vitest.ts', out: 'vitest' },
    { in: 'src/cli/main.ts', out: 'photoplot' },
  ].filter((entry) => existsSync(entry.in));
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { metafile } = await build({
    entryPoints: [...entries, ...workers],
    external: [...Object.keys(dependencies), 'vitest'],
    alias: { 'string-width': './src/cli/string-width.ts' },
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(metafile.inputs);
}

/** The licences of bundled packages travel with their code. */
function writeNotices(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `== ${basename(folder)} ==\n\n${readFileSync(join(folder, licence), 'utf8')}`;
  });
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join('\n'));
}
