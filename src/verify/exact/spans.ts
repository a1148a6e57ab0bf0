/** The dark stretches of a line, as exact numbers. Their ends rise, and pair up as in a row of runs. */
export class Spans {
  ends = new Float64Array(64);
  count = 0;
  #scratch: Spans | undefined;

  /** Empty spans to compose something in by itself, before it is painted here. */
  scratch(): Spans {
    this.#scratch ??= new Spans();
    this.#scratch.count = 0;
    return this.#scratch;
  }

  /** Makes everything between `from` and `to` dark or clear. */
  paint(from: number, to: number, dark: boolean): void {
    if (!(from < to)) return;
    if (this.count + 2 > this.ends.length) this.#grow();
    const { ends, count } = this;
    const first = this.rank(from);
    let last = first;
    while (last < count && ends[last] <= to) last++;
    // An odd rank lies in the dark. A new end is needed where the paint meets the other colour.
    const opens = ((first & 1) === 1) !== dark;
    const closes = ((last & 1) === 1) !== dark;
    const next = first + (opens ? 1 : 0) + (closes ? 1 : 0);
    if (next !== last && last < count) ends.copyWithin(next, last, count);
    if (opens) ends[first] = from;
    if (closes) ends[next - 1] = to;
    this.count = count + next - last;
  }

  /** How many ends lie below `at`. */
  rank(at: number): number {
    const { ends } = this;
    let low = 0;
    let high = this.count;
    if (high === 0 || ends[high - 1] < at) return high;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ends[middle] < at) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #grow(): void {
    const larger = new Float64Array(2 * this.ends.length);
    larger.set(this.ends);
    this.ends = larger;
  }
}
