import type { InferredOptionTypes, Options } from 'yargs';

export const EXIT = { success: 0, finding: 1, failure: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Flags by their names in the library. On the command line, `maxObjects` is `--max-objects`. */
export type Flags = Readonly<Record<string, Options>>;

/** What was given. A flag that was not is absent. */
export type Arguments<F extends Flags> = InferredOptionTypes<F>;

export interface Command<F extends Flags = Flags> {
  /** As in `verify <gerber> <bitmap>` or `check <input..>`. */
  readonly usage: string;
  readonly summary: string;
  readonly flags: F;
  /** A command line without the program's name, and what it does. */
  readonly examples: readonly (readonly [line: string, purpose: string])[];
  /** `inputs` are the positional arguments, in order. The library is imported in here, so that start-up stays short. */
  run(inputs: string[], args: Arguments<F>): Promise<ExitCode>;
}

export const CONFIG_FLAG = { config: valued("Options from a JSON file, such as a device's profile") } as const;

/**
 * Every command takes `--config`, and gets the config's options as if they had been typed. One that can give each layer
 * its own options has `CONFIG_FLAG` among its flags, and calls `withConfig` itself.
 */
export function defineCommand<const F extends Flags>(command: Command<F>): Command<F> {
  if ('config' in command.flags) return command;
  return {
    ...command,
    flags: { ...command.flags, ...CONFIG_FLAG },
    async run(inputs, args) {
      if (!('config' in args)) return command.run(inputs, args);
      const { withCommonConfig } = await import('./config.js');
      const name = command.usage.split(' ')[0];
      return command.run(inputs, await withCommonConfig(args, { name, flags: Object.keys(command.flags) }, inputs));
    },
  };
}

/** A flag with a value, which stays text for the library to parse. If it is given twice, the last counts. */
export function valued<T extends string = string>(describe: string, group?: string) {
  return { describe, group, type: 'string', nargs: 1, coerce: (value: T | T[]) => [value].flat().at(-1) as T } as const;
}

/** A flag that may be given several times. */
export function listed(describe: string, group?: string) {
  return { describe, group, type: 'string', nargs: 1, coerce: (value: string | string[]) => [value].flat() } as const;
}

/** A flag without a value. `--no-` before its name turns it off. */
export function toggle(describe: string, group?: string) {
  return { describe, group, type: 'boolean' } as const;
}
