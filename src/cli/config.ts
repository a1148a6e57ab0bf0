/**
 * `--config FILE`. A command adds `...CONFIG_FLAG` to its flags, and starts with
 *
 *   const { json, ...options } = await withConfig(args, this.flags, gerber);
 */
import { Diagnostics } from '../base/diagnostics.js';
import type { LayerRule } from '../job/layer-options.js';
import { type Flags, valued } from './command.js';
import { printDiagnostics } from './terminal.js';

export const CONFIG_FLAG = { config: valued("Options from a JSON file, such as a device's profile") } as const;

/**
 * The command line on top of the config, of which a command takes only what it has `flags` for.
 * With a `file`, the rules that match it are applied. Without, they are handed on as `layers`, for a job.
 */
export async function withConfig<Given extends { readonly config?: string; readonly strict?: boolean }>(
  given: Given,
  flags: Flags,
  file?: string,
): Promise<Given & { readonly layers?: readonly LayerRule[] }> {
  if (given.config === undefined) return given;
  const { loadConfig } = await import('../config/load-config.js');
  const { optionsForFile, overlay, unsetBy } = await import('../job/layer-options.js');
  const { layers = [], ...shared } = await loadConfig(given.config);
  const known = <T extends object>(options: T, ...also: string[]) =>
    Object.fromEntries(Object.entries(options).filter(([name]) => name in flags || also.includes(name))) as T;
  const rules = layers.map((rule) => unsetBy(given, known(rule, 'match', 'function', 'skip')));
  const options = { ...overlay(known(shared), given), layers: rules };
  if (file === undefined) return options;
  const diagnostics = new Diagnostics(options);
  const own = await optionsForFile(options, file, diagnostics);
  printDiagnostics(diagnostics.list);
  return own as unknown as Given;
}
