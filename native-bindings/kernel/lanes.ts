/**
 * Composites a tile. Each lane's columns are worked out for all rows at once. Which lanes are visible depends on their
 * order alone, so that is found only on the rows where the order changes, and the rows between are copied out.
 */
import { Contour, isDark } from './coverage';
import { Arena, Slice } from './memory';
import { appendChanges, toggleChanges } from './rows';
import { Strand } from './strands';

/** A stretch of a strand that runs one way in y. */
@unmanaged
class Lane {
  /** By row. On rows that it does not reach, the lane is parked beyond the fence. */
  columns: Slice<i32>;
  /** The fence has none. */
  contour: Contour | null;
  direction: i32;
  visible: bool;
}

/** Appends a strand of one lane that is known to be visible, and to stand apart from every other change. */
export function traceLane(strand: Strand, top: i32, bottom: i32, left: i32, right: i32): void {
  const mark = Arena.mark();
  const columns = takeColumns(top, bottom);
  for (let edge = strand.firstEdge, rest = strand.edgeCount; rest > 0; edge = edge.next, rest--) {
    const upper = max(min(edge.fromRow, edge.toRow), top);
    edge.fillColumns(columns, upper, min(max(edge.fromRow, edge.toRow), bottom), left, right);
  }
  appendChanges(columns, top, bottom);
  Arena.release(mark);
}

/**
 * A tile whose strands each keep to one column, in order. Its rows are all alike, so the seams of a pour that was cut
 * into abutting pieces cost nothing by the row. The coverage is as for `compositeLanes`.
 */
// biome-ignore format: the tile's four sides belong together
export function compositeUprights(strands: Slice<Strand>, count: i32, top: i32, bottom: i32, left: i32, right: i32): void {
  const mark = Arena.mark();
  const columns = takeColumns(top, bottom);
  let dark = isDark();
  for (let i = 0; i < count; i++) {
    const strand = strands[i];
    strand.contour.cross(strand.turns);
    if (isDark() == dark || (i + 1 < count && strands[i + 1].leastColumn == strand.leastColumn)) continue;
    dark = !dark;
    fill(columns, top, bottom, min(max(strand.leastColumn, left), right));
    toggleChanges(columns, top, bottom);
  }
  for (let i = 0; i < count; i++) strands[i].contour.cross(-strands[i].turns);
  Arena.release(mark);
}

/** The coverage must stand to the left of all the strands, and is left there. */
// biome-ignore format: the tile's four sides belong together
export function compositeLanes(strands: Slice<Strand>, count: i32, laneCount: i32, top: i32, bottom: i32, left: i32, right: i32): void {
  const mark = Arena.mark();
  // The fence stands between the live lanes and the parked ones, so a lane that starts or ends changes the order too.
  const lanes = Slice.take<Lane>(laneCount + 1);
  let filled = 0;
  for (let i = 0; i < count; i++) filled += addLanes(lanes.from(filled), strands[i], top, bottom, left, right);
  lanes[laneCount] = createLane(null, 0, top, bottom);
  fill(lanes[laneCount].columns, top, bottom, right + 1);

  for (let row = top; row < bottom; ) {
    sortAt(lanes, laneCount + 1, row);
    const liveCount = markVisible(lanes);
    const until = endOfOrder(lanes, laneCount + 1, row + 1, bottom);
    for (let i = 0; i < liveCount; i++) {
      if (lanes[i].visible) toggleChanges(lanes[i].columns, row, until);
    }
    row = until;
  }
  Arena.release(mark);
}

function addLanes(lanes: Slice<Lane>, strand: Strand, top: i32, bottom: i32, left: i32, right: i32): i32 {
  let count = 0;
  for (let edge = strand.firstEdge, rest = strand.edgeCount; rest > 0; edge = edge.next, rest--) {
    if (count == 0 || lanes[count - 1].direction != edge.direction) {
      lanes[count++] = createLane(strand.contour, edge.direction, top, bottom);
      // A strand of one lane reaches every row.
      if (strand.laneCount > 1) fill(lanes[count - 1].columns, top, bottom, right + 2);
    }
    const upper = max(min(edge.fromRow, edge.toRow), top);
    edge.fillColumns(lanes[count - 1].columns, upper, min(max(edge.fromRow, edge.toRow), bottom), left, right);
  }
  return count;
}

function createLane(contour: Contour | null, direction: i32, top: i32, bottom: i32): Lane {
  const lane = Arena.create<Lane>();
  lane.columns = takeColumns(top, bottom);
  lane.contour = contour;
  lane.direction = direction;
  return lane;
}

function fill(columns: Slice<i32>, top: i32, bottom: i32, column: i32): void {
  const four = i32x4.splat(column);
  for (let at = columns.address(top), end = columns.address(bottom); at < end; at += 16) v128.store(at, four);
}

/** With room for a vector to run over the end. */
function takeColumns(top: i32, bottom: i32): Slice<i32> {
  return Slice.take<i32>(bottom - top + 4).from(-top);
}

/** By insertion, since they are in the order of an earlier row or of their least columns. */
function sortAt(lanes: Slice<Lane>, count: i32, row: i32): void {
  for (let i = 1; i < count; i++) {
    const lane = lanes[i];
    const column = lane.columns[row];
    let at = i;
    for (; at > 0 && lanes[at - 1].columns[row] > column; at--) lanes[at] = lanes[at - 1];
    lanes[at] = lane;
  }
}

/** Crosses the lanes up to the fence, noting which change the colour, and goes back. The answer is their number. */
function markVisible(lanes: Slice<Lane>): i32 {
  let dark = isDark();
  let count = 0;
  for (let contour = lanes[0].contour; contour; contour = lanes[++count].contour) {
    const lane = lanes[count];
    contour.cross(lane.direction);
    lane.visible = isDark() != dark;
    dark = isDark();
  }
  for (let i = 0; i < count; i++) (lanes[i].contour as Contour).cross(-lanes[i].direction);
  return count;
}

/** The first row from `row` on where the lanes are out of order, or else `bottom`. Lanes in one column are in order. */
function endOfOrder(lanes: Slice<Lane>, count: i32, row: i32, bottom: i32): i32 {
  for (; row < bottom; row += 4) {
    let before = v128.load(lanes[0].columns.address(row));
    let disorder = i32x4.splat(0);
    for (let i = 1; i < count; i++) {
      const columns = v128.load(lanes[i].columns.address(row));
      disorder = v128.or(disorder, i32x4.gt_s(before, columns));
      before = columns;
    }
    if (v128.any_true(disorder)) return min(row + ctz(i32x4.bitmask(disorder)), bottom);
  }
  return bottom;
}
