/** Disjoint sets of the numbers 0, 1, 2 and so on. A set goes by its least member. */
export class Sets {
  #parents = new Int32Array(1024);
  #count = 0;

  /** The next number, in a set of its own. */
  add(): number {
    if (this.#count === this.#parents.length) {
      const larger = new Int32Array(2 * this.#count);
      larger.set(this.#parents);
      this.#parents = larger;
    }
    this.#parents[this.#count] = this.#count;
    return this.#count++;
  }

  find(member: number): number {
    const parents = this.#parents;
    let at = member;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  /** The answer is whether they were apart. */
  unite(a: number, b: number): boolean {
    const [first, second] = [this.find(a), this.find(b)];
    this.#parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }
}

/**
 * What conducts to what. Pixels that meet only at a corner may or may not conduct, so there are two answers: opens are
 * judged by what is surely joined, and shorts by what so much as touches.
 */
export class Connections {
  readonly joined = new Sets();
  readonly touching = new Sets();

  add(): number {
    this.touching.add();
    return this.joined.add();
  }

  join(a: number, b: number): void {
    if (this.joined.unite(a, b)) this.touching.unite(a, b);
  }

  touch(a: number, b: number): void {
    this.touching.unite(a, b);
  }
}
