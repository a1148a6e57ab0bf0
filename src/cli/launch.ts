#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { CODE_CACHE, runCommand } from './code-cache.js';

runCommand(existsSync(CODE_CACHE) ? readFileSync(CODE_CACHE) : undefined);
