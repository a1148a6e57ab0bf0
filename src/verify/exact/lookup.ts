/** Two ways to find the few things, among many, that matter at a place. */
import Flatbush from 'flatbush';
import { type Bounds, overlap } from './sheet.js';

/** The items that a row meets, for rows taken from top to bottom. */
export class Sweep<T extends Bounds> {
  readonly #waiting: T[];
  readonly #active: T[] = [];
  readonly #order: ((a: T, b: T) => number) | undefined;
  #nextChange = -Infinity;

  /** With an `order` the answers are sorted. Without, they stay as the caller leaves them, and new ones come last. */
  constructor(items: readonly T[], order?: (a: T, b: T) => number) {
    this.#waiting = items.toSorted((a, b) => b.top - a.top);
    this.#order = order;
  }

  /** Those with top ≤ y < bottom. */
  at(y: number): T[] {
    if (y >= this.#nextChange) this.#advance(y);
    return this.#active;
  }

  #advance(y: number): void {
    const waiting = this.#waiting;
    const active = this.#active;
    const before = active.length;
    while (waiting.length > 0 && waiting[waiting.length - 1].top <= y) active.push(waiting.pop() as T);
    const joined = active.length > before;
    let nextChange = waiting.length > 0 ? waiting[waiting.length - 1].top : Infinity;
    let kept = 0;
    for (const item of active) {
      const { bottom } = item;
      if (bottom <= y) continue;
      active[kept++] = item;
      if (bottom < nextChange) nextChange = bottom;
    }
    active.length = kept;
    if (joined && this.#order) active.sort(this.#order);
    this.#nextChange = nextChange;
  }
}

/** Up to here, looking at every item is quicker than building and searching a tree. */
const FEW = 48;

/** The items that overlap a box. */
export class BoxIndex<T extends Bounds> {
  readonly #items: readonly T[];
  readonly #tree: Flatbush | undefined;

  constructor(items: readonly T[]) {
    this.#items = items;
    if (items.length <= FEW) return;
    this.#tree = new Flatbush(items.length);
    for (const { left, top, right, bottom } of items) this.#tree.add(left, top, right, bottom);
    this.#tree.finish();
  }

  /** In no particular order. */
  near(box: Bounds, gap = 0): T[] {
    const items = this.#items;
    if (!this.#tree) return items.filter((item) => overlap(item, box, gap));
    return this.#tree.search(box.left - gap, box.top - gap, box.right + gap, box.bottom + gap).map((at) => items[at]);
  }
}
