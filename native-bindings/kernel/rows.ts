/**
 * A strip's rows as their changes of colour. Once finished, a row starts clear, its columns count from the band's left,
 * rise strictly and are even in number. Guards on both sides spare the encoders all tests for its ends:
 *
 *   −1 │ change, change, … │ width, width, …
 */
import { band } from './edges';
import { Arena, Slice } from './memory';
import { Output } from './output';

/** The G4 coder looks this far past a row's last change. */
const END_GUARDS = 8;

@unmanaged
class Rows {
  top: i32;
  bottom: i32;
  width: i32;
  /** By row: the address of its first change, and of the place after its last. */
  starts: Slice<usize>;
  ends: Slice<usize>;
  darkPixels: i64;
  changeCount: i64;

  @inline
  changesOf(row: i32): Slice<i32> {
    return changetype<Slice<i32>>(this.starts[row]);
  }

  @inline
  countOf(row: i32): i32 {
    return i32((this.ends[row] - this.starts[row]) >> 2);
  }
}

/** The row above `top` is there too, and blank, as the reference for the first. */
export const rows = changetype<Rows>(memory.data(offsetof<Rows>()));

/** Gives each row room for all its edges, so appending needs no test. */
export function beginRows(top: i32, bottom: i32, negative: bool): void {
  rows.top = top;
  rows.bottom = bottom;
  rows.width = band.right - band.left;
  rows.starts = Slice.take<usize>(bottom - top + 1).from(1 - top);
  rows.ends = Slice.take<usize>(bottom - top + 1).from(1 - top);
  let edgeCount = 0;
  for (let row = band.top; row < top; row++) edgeCount += band.edgesGained[row];
  for (let row = top - 1; row < bottom; row++) {
    if (row >= top) edgeCount += band.edgesGained[row];
    // An odd number of cache lines apart, lest the rows, which are filled side by side, all fall into one cache set.
    const lines = (((1 + min(edgeCount, rows.width) + 2 + END_GUARDS) >> 4) + 1) | 1;
    const changes = changetype<Slice<i32>>(Arena.take(usize(lines) << 6)).from(1);
    changes[-1] = -1;
    changes[0] = band.left;
    rows.starts[row] = changes.address(0);
    rows.ends[row] = changes.address(i32(negative && row >= top));
  }
}

/** Adds a change to each of the rows [top, bottom). It must lie to the right of all before it. */
export function appendChanges(columns: Slice<i32>, top: i32, bottom: i32): void {
  let from = columns.address(top);
  for (let slot = rows.ends.address(top), last = rows.ends.address(bottom); slot < last; slot += 4, from += 4) {
    const end = load<usize>(slot);
    store<i32>(end, load<i32>(from));
    store<usize>(slot, end + 4);
  }
}

/** As `appendChanges`, but a change may fall on the one before it, and then the two cancel. */
export function toggleChanges(columns: Slice<i32>, top: i32, bottom: i32): void {
  let from = columns.address(top);
  for (let slot = rows.ends.address(top), last = rows.ends.address(bottom); slot < last; slot += 4, from += 4) {
    const end = load<usize>(slot);
    const column = load<i32>(from);
    store<i32>(end, column);
    store<usize>(slot, select(end - 4, end + 4, load<i32>(end - 4) == column));
  }
}

export function endRows(): void {
  rows.darkPixels = 0;
  rows.changeCount = 0;
  for (let row = rows.top - 1; row < rows.bottom; row++) {
    const changes = rows.changesOf(row);
    let count = rows.countOf(row);
    if (count & 1) {
      changes[count] = band.right;
      count += changes[count - 1] == band.right ? -1 : 1;
    }
    if (band.left != 0) for (let i = 0; i < count; i++) changes[i] -= band.left;
    for (let i = 0; i < END_GUARDS; i += 4) v128.store(changes.address(count + i), i32x4.splat(rows.width));
    rows.ends[row] = changes.address(count);
    rows.darkPixels += darkPixelsOf(changes, count);
    rows.changeCount += count;
  }
}

/** The ends of the runs less their starts. The sums may wrap, and a pair of guards adds nothing. */
function darkPixelsOf(changes: Slice<i32>, count: i32): i32 {
  let sums = i32x4.splat(0);
  for (let i = 0; i < count; i += 4) sums = i32x4.add(sums, v128.load(changes.address(i)));
  const starts = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 2);
  return i32x4.extract_lane(sums, 1) + i32x4.extract_lane(sums, 3) - starts;
}

export function darkPixels(): f64 {
  return f64(rows.darkPixels);
}

export function changeCount(): f64 {
  return f64(rows.changeCount);
}

/** Writes 32-bit numbers: where each row starts among the changes, where the last ends, and then all the changes. */
export function encodeRuns(): void {
  Output.begin();
  Output.reserve(4 * u64(rows.bottom - rows.top + 1 + rows.changeCount));
  const starts = changetype<Slice<i32>>(Output.skip(4 * (rows.bottom - rows.top + 1))).from(-rows.top);
  starts[rows.top] = 0;
  for (let row = rows.top; row < rows.bottom; row++) {
    const count = rows.countOf(row);
    memory.copy(Output.skip(4 * count), rows.starts[row], 4 * count);
    starts[row + 1] = starts[row] + count;
  }
}
