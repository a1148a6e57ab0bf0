/** The build runs the command once through this. Every function that it calls goes into the code cache. */
import { writeFileSync } from 'node:fs';
import { CODE_CACHE, runCommand } from './code-cache.js';

const script = runCommand();
process.on('exit', () => writeFileSync(CODE_CACHE, script.createCachedData()));
