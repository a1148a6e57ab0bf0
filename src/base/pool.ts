import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import type { Piscina } from 'piscina';
import { PhotoplotError } from './diagnostics.js';
import { badOption, parseCount } from './values.js';

export interface PoolOptions {
  /** Default: all cores. */
  readonly threads?: number | string;
}

/** How a piece of work is run. It never changes the result. */
export interface RunOptions extends PoolOptions {
  /** A pool to reuse. Without one, the call makes its own and closes it. */
  readonly pool?: Pool;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Progress {
  /** What is being done, such as `render top.gbr`. */
  readonly task: string;
  readonly rowsDone: number;
  readonly rowCount: number;
}

/** Far more than any machine has cores. Each worker costs memory, so a larger count is a slip. */
const MAX_THREADS = 1024;

const require = createRequire(import.meta.url);

/** The path of a built file. It resolves alike from the sources and from the bundles. */
export function builtFile(name: string): string {
  return require.resolve(`#dist/${name}`);
}

/** Worker threads that start when first needed, serve any number of calls, and never keep the process alive. */
export class Pool {
  readonly threads: number;
  #piscina: Piscina | undefined;

  constructor({ threads }: PoolOptions = {}) {
    this.threads = threads === undefined ? availableParallelism() : parseCount(threads, 'threads');
    if (this.threads > MAX_THREADS) throw badOption('threads', `at most ${MAX_THREADS}`, threads);
  }

  get started(): boolean {
    return this.#piscina !== undefined;
  }

  /** Starts the workers now, so that they are ready by the time that there is work. */
  start(): void {
    this.#start();
  }

  /** @internal Runs the default export of `src/…/<worker>.worker.ts` on a worker. */
  async run<Result>(worker: string, task: unknown): Promise<Result> {
    try {
      return await this.#start().run(task, { filename: builtFile(`${worker}.worker.js`) });
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      throw new PhotoplotError('worker-failed', `a worker thread failed: ${cause}`, {}, { cause: error });
    }
  }

  /** Stops the workers. Using the pool again starts new ones. */
  async close(): Promise<void> {
    const piscina = this.#piscina;
    this.#piscina = undefined;
    await piscina?.destroy();
  }

  #start(): Piscina {
    if (this.#piscina) return this.#piscina;
    const { Piscina } = require('piscina') as typeof import('piscina');
    const piscina = new Piscina({
      filename: builtFile('render.worker.js'),
      minThreads: this.threads,
      maxThreads: this.threads,
      // A worker holds its next task already, so it does not idle while this thread writes.
      concurrentTasksPerWorker: 2,
      recordTiming: false,
      // The host's flags, such as --input-type or a loader, are not meant for our workers.
      execArgv: [],
    });
    // A worker that dies fails its tasks, which is how the caller hears of it. The worker that piscina puts in its
    // place may never be given a task, so the next call starts afresh.
    piscina.on('error', () => {});
    piscina.on('workerDestroy', () => queueMicrotask(() => this.#piscina === piscina && this.close()));
    this.#piscina = piscina;
    return piscina;
  }
}

/** Runs `work` on the caller's pool, or on one that lasts as long as the work. */
export async function withPool<T>(options: RunOptions, work: (pool: Pool) => Promise<T>): Promise<T> {
  options.signal?.throwIfAborted();
  const pool = options.pool ?? new Pool(options);
  try {
    return await work(pool);
  } finally {
    if (pool !== options.pool) await pool.close();
  }
}

/** Yields `run(0)` to `run(count - 1)` in order. At most `maxInFlight` are under way, so a slow consumer slows them. */
export async function* inOrder<T>(
  count: number,
  maxInFlight: number,
  run: (index: number) => Promise<T>,
  signal?: AbortSignal,
): AsyncGenerator<T, void> {
  const pending: Promise<T>[] = [];
  for (let next = 0; next < count || pending.length > 0; ) {
    signal?.throwIfAborted();
    while (next < count && pending.length < maxInFlight) {
      const job = run(next++);
      job.catch(() => {}); // A failure is thrown in order, when its turn comes.
      pending.push(job);
    }
    yield await (pending.shift() as Promise<T>);
  }
}
