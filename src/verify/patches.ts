/** Failed pixels of one value that lie together. Ranges are half-open. */
export interface Patch {
  readonly dark: boolean;
  firstColumn: number;
  endColumn: number;
  firstRow: number;
  endRow: number;
  pixels: number;
  /** Some of its runs, spread over it, as row, first column and end column. */
  samples: number[];
  /** Of the pixels that were measured, the farthest from its value. */
  worst?: Measured;
}

export interface Measured {
  readonly column: number;
  readonly row: number;
  readonly deviationMm: number;
  /** False if the search ended first, and the true deviation is larger. */
  readonly found: boolean;
  readonly file?: string;
  readonly line?: number;
}

/** Pixels this near to a patch join it, so that an edge which fails on and off is one place. */
const JOIN_PX = 16;

const MOST_SAMPLES = 48;

/** Merges failed pixels, which come from top to bottom, into patches, and keeps the `limit` largest. */
export class Patches {
  /** For each value, the patches that may still grow, from left to right. They share no column. */
  readonly #open: [clear: Patch[], dark: Patch[]] = [[], []];
  #closed: Patch[] = [];

  constructor(private readonly limit: number) {}

  addRun(row: number, firstColumn: number, endColumn: number, dark: boolean): void {
    const open = this.#open[dark ? 1 : 0];
    const at = firstNear(open, firstColumn);
    const patch = open[at];
    const pixels = endColumn - firstColumn;
    const continues = at < open.length && patch.firstColumn <= endColumn + JOIN_PX && patch.endRow + JOIN_PX >= row;
    if (continues && (at + 1 === open.length || open[at + 1].firstColumn > endColumn + JOIN_PX)) {
      // By far the most common case, and it makes no garbage.
      patch.firstColumn = Math.min(patch.firstColumn, firstColumn);
      patch.endColumn = Math.max(patch.endColumn, endColumn);
      patch.endRow = row + 1;
      const gainsSample = patch.samples.length < 3 * MOST_SAMPLES || (row & 31) === 0;
      patch.pixels += pixels;
      if (gainsSample) patch.samples = thinned(patch.samples, [row, firstColumn, endColumn]);
    } else {
      const samples = [row, firstColumn, endColumn];
      this.add({ dark, firstColumn, endColumn, firstRow: row, endRow: row + 1, pixels, samples });
    }
  }

  /** Patches must come in the order of their first rows. */
  add(patch: Patch): void {
    const open = this.#open[patch.dark ? 1 : 0];
    const { firstColumn, endColumn, firstRow } = patch;
    const first = firstNear(open, firstColumn);
    let end = first;
    for (; end < open.length && open[end].firstColumn <= endColumn + JOIN_PX; end++) {
      if (open[end].endRow + JOIN_PX >= firstRow) absorb(patch, open[end]);
      else this.#close(open[end]);
    }
    open.splice(first, end - first, patch);
  }

  /** From the largest down. */
  finish(): Patch[] {
    return this.#largest([...this.#closed, ...this.#open.flat()]);
  }

  #close(patch: Patch): void {
    if (this.#closed.push(patch) > 8 * this.limit) this.#closed = this.#largest(this.#closed);
  }

  #largest(patches: Patch[]): Patch[] {
    return patches
      .sort((a, b) => b.pixels - a.pixels || a.firstRow - b.firstRow || a.firstColumn - b.firstColumn)
      .slice(0, this.limit);
  }
}

/** The first patch that does not end well before `column`. */
function firstNear(open: readonly Patch[], column: number): number {
  let [low, high] = [0, open.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (open[middle].endColumn + JOIN_PX < column) low = middle + 1;
    else high = middle;
  }
  return low;
}

function absorb(patch: Patch, other: Patch): void {
  patch.firstColumn = Math.min(patch.firstColumn, other.firstColumn);
  patch.endColumn = Math.max(patch.endColumn, other.endColumn);
  patch.firstRow = Math.min(patch.firstRow, other.firstRow);
  patch.endRow = Math.max(patch.endRow, other.endRow);
  patch.pixels += other.pixels;
  patch.samples = thinned(other.samples, patch.samples);
  if (other.worst && other.worst.deviationMm >= (patch.worst?.deviationMm ?? 0)) patch.worst = other.worst;
}

/** Adds to `samples`, and drops every other run once there are twice too many. */
function thinned(samples: number[], more: readonly number[]): number[] {
  samples.push(...more);
  return samples.length > 6 * MOST_SAMPLES ? samples.filter((_, i) => i % 6 < 3) : samples;
}
