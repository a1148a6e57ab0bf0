import { fileURLToPath } from 'node:url';

/** The path of a file in `dist/`. This module and every bundle of it lie one folder below the package's root. */
export function builtFile(name: string): string {
  return fileURLToPath(new URL(`../dist/${name}`, import.meta.url));
}
