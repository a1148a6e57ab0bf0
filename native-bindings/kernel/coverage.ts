/**
 * What covers the place that a sweep has reached, and so its colour.
 *
 * A contour covers where its winding number is not zero. A shape covers where the last of its covering contours does
 * not erase. The colour is that of the highest level with a covering shape, which is compositing in file order.
 *
 * While a sweep over many rows is passing one of a shape's edges, the shape is unsettled: it covers some of those rows
 * and not others. The colour is still sure if no unsettled shape of the other colour lies above the highest that covers.
 */
import { Edge } from './edge';
import { Arena, Slice } from './memory';

/** Counts of shapes by level, with the highest level at hand. Level 0 is always in it. */
@unmanaged
class LevelSet {
  highest: i32;
  private counts: Slice<i32>;
  private occupied: Slice<u64>;

  reset(levelCount: i32): void {
    this.highest = 0;
    this.counts = Slice.takeZeroed<i32>(levelCount);
    this.occupied = Slice.takeZeroed<u64>((levelCount + 63) >> 6);
    this.add(0);
  }

  @inline
  add(level: i32): void {
    this.counts[level]++;
    this.occupied[level >> 6] |= u64(1) << level;
    this.highest = max(this.highest, level);
  }

  @inline
  remove(level: i32): void {
    const count = this.counts[level] - 1;
    this.counts[level] = count;
    this.occupied[level >> 6] ^= u64(count == 0) << level;
    let word = this.highest >> 6;
    while (this.occupied[word] == 0) word--;
    this.highest = (word << 6) + 63 - i32(clz(this.occupied[word]));
  }
}

const covering = changetype<LevelSet>(memory.data(offsetof<LevelSet>()));
const unsettledClear = changetype<LevelSet>(memory.data(offsetof<LevelSet>()));
const unsettledDark = changetype<LevelSet>(memory.data(offsetof<LevelSet>()));

export function beginCoverage(levelCount: i32): void {
  covering.reset(levelCount);
  unsettledClear.reset(levelCount);
  unsettledDark.reset(levelCount);
}

export function isDark(): bool {
  return bool(covering.highest & 1);
}

export function isInDoubt(): bool {
  return select(unsettledClear, unsettledDark, isDark()).highest > covering.highest;
}

@unmanaged
export class Shape {
  private level: i32;
  private covers: bool;
  /** How many of its strands the sweep is passing. */
  private openStrands: i32;
  private lastContour: Contour | null;

  static create(level: i32): Shape {
    const shape = Arena.create<Shape>();
    shape.level = level;
    shape.covers = false;
    shape.openStrands = 0;
    shape.lastContour = null;
    return shape;
  }

  add(contour: Contour): void {
    contour.previousInShape = this.lastContour;
    this.lastContour = contour;
  }

  @inline
  unsettle(): void {
    if (this.openStrands++ != 0) return;
    if (this.covers) covering.remove(this.level);
    select(unsettledDark, unsettledClear, this.level & 1).add(this.level);
  }

  @inline
  settle(): void {
    if (--this.openStrands != 0) return;
    select(unsettledDark, unsettledClear, this.level & 1).remove(this.level);
    if (this.covers) covering.add(this.level);
  }

  /** Follows a change in what one of its contours covers. */
  @inline
  update(): void {
    let contour = this.lastContour;
    while (contour && contour.winding == 0) contour = contour.previousInShape;
    const covers = contour != null && !contour.erases;
    if (covers == this.covers) return;
    this.covers = covers;
    if (this.openStrands != 0) return;
    if (covers) covering.add(this.level);
    else covering.remove(this.level);
  }
}

@unmanaged
export class Contour {
  shape: Shape;
  winding: i32;
  erases: bool;
  previousInShape: Contour | null;
  /** In the band. */
  previous: Contour | null;
  firstEdge: Edge;
  edgeCount: i32;

  static create(shape: Shape, erases: bool): Contour {
    const contour = Arena.create<Contour>();
    contour.shape = shape;
    contour.winding = 0;
    contour.erases = erases;
    contour.edgeCount = 0;
    return contour;
  }

  /** Moves the sweep across edges whose directions add up to `turns`. The opposite number moves it back. */
  @inline
  cross(turns: i32): void {
    this.winding += turns;
    this.shape.update();
  }
}
