/**
 * Compiling the command's JavaScript takes a tenth of the time that a board does, so the build keeps V8's bytecode.
 * Under another Node or on another kind of machine the cache is not found, and the source is compiled as usual.
 */
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { builtFile } from '../../native-bindings/built-file.js';

export const CODE_CACHE = builtFile(`command-${process.version}-${process.platform}-${process.arch}.cache`);

/** Runs `main.ts` as a CommonJS module would be run. */
export function runCommand(cachedData?: Buffer): Script {
  const filename = builtFile('command.cjs');
  const script = new Script(`(function (require, __filename) {${readFileSync(filename, 'utf8')}\n})`, {
    filename,
    cachedData,
  });
  script.runInThisContext()(require, filename);
  return script;
}
