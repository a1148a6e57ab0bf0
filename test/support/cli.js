import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/photoplot.cjs');

/** Runs the built command. The answer has `status`, `signal`, `stdout`, `stderr`, and stdout as `bytes`. */
export function photoplot(args, options) {
  return finished(spawn(process.execPath, [CLI, ...args], options));
}

export function finished(child) {
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      const bytes = Buffer.concat(out);
      resolve({ status, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() });
    });
  });
}

/** An empty folder that goes when the test ends. */
export function scratch(whenDone = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'photoplot-'));
  whenDone(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
