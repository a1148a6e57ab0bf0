/**
 * Cuts a strip into tiles, and pays only for those.
 *
 * A sweep from left to right meets each strand twice: it opens at its least column and closes past its greatest.
 * Between tiles the colour is sure on all rows at once, whatever hidden edges lie there. A tile is a stretch where it
 * is in doubt. Most tiles hold one lane, which is then the visible edge itself. A tile with few lanes goes to
 * `lanes.ts`. A crowded one is halved by rows and swept again, which shortens its strands until they part or hide.
 *
 *        sure   ┊tile┊      sure      ┊   tile   ┊  sure
 *      ─────────┊╲###┊####╲###########┊####╲   ╱#┊#######
 *               ┊ ╲##┊#####╲hidden####┊#####╲ ╱##┊#######
 *      ─────────┊──╲#┊######╲#########┊######╳###┊#######
 *
 * Tiles are visited from left to right on every row, so changes of colour are appended in order.
 */
import { isDark, isInDoubt } from './coverage';
import { band } from './edges';
import { compositeLanes, compositeUprights, traceLane } from './lanes';
import { Arena, Slice } from './memory';
import { sortByHighHalf } from './sort';
import { cutBand, cutStrands, STRAND_BYTES, Strand } from './strands';

/**
 * A tile is composited whole when it has this few lanes, or this few lanes times rows. Real copper layers take about the
 * same time with 4 to 16 lanes: more lanes change their order more often, and fewer cut the same strands more often.
 */
const FEW_LANES = 8;
const FEW_CROSSINGS = 768;

export function resolveStrip(top: i32, bottom: i32): void {
  const first = Arena.mark();
  cutBand(top, bottom);
  sweep(first, top, bottom, band.left, band.right);
}

/**
 * Appends the changes of colour within [left, right] that the strands from `first` to the arena's top make, and frees
 * them. The coverage must stand to the left of them all, and is left there.
 */
function sweep(first: usize, top: i32, bottom: i32, left: i32, right: i32): void {
  const end = Arena.mark();
  const strandCount = i32((end - first) / STRAND_BYTES);
  const members = Slice.take<Strand>(strandCount);
  const events = Slice.take<u64>(2 * strandCount);
  let eventCount = 0;
  for (let at = first; at < end; at += STRAND_BYTES) {
    const strand = changetype<Strand>(at);
    if (strand.mostColumn < left) {
      strand.contour.cross(strand.turns);
      strand.passed = true;
    } else if (strand.leastColumn < right) {
      // At one column, strands open before others close, so that tiles never share a column.
      events[eventCount++] = (u64(2 * (max(strand.leastColumn, left) - left)) << 32) | at;
      events[eventCount++] = (u64(2 * (min(strand.mostColumn + 1, right) - left) + 1) << 32) | at;
    }
  }
  const sorted = sortByHighHalf(events, eventCount, 2 * (right - left) + 1);
  findTiles(sorted, eventCount, members, top, bottom, left);
  for (let at = first; at < end; at += STRAND_BYTES) {
    const strand = changetype<Strand>(at);
    if (strand.passed && strand.turns != 0) strand.contour.cross(-strand.turns);
  }
  Arena.release(first);
}

/** An event holds twice its distance from `left`, plus 1 if it closes, above the address of its strand. */
function findTiles(
  events: Slice<u64>,
  eventCount: i32,
  members: Slice<Strand>,
  top: i32,
  bottom: i32,
  left: i32,
): void {
  let memberCount = 0;
  let openCount = 0;
  let tileLeft = -1;
  for (let i = 0; i < eventCount; i++) {
    const event = events[i];
    const strand = changetype<Strand>(u32(event));
    const column = left + i32(event >> 33);
    if ((event >> 32) & 1) {
      strand.contour.cross(strand.turns);
      strand.contour.shape.settle();
      strand.passed = true;
      openCount--;
      if (tileLeft < 0 || isInDoubt()) continue;
      stepBack(members, memberCount);
      resolveTile(members, memberCount, top, bottom, tileLeft, column);
      stepOn(members, memberCount);
      tileLeft = -1;
    } else if (openCount == 0 && strand.laneCount == 1 && u32(events[i + 1]) == u32(event) && column > band.left) {
      // A lane that opens and closes with nothing else near: it is either visible on all rows or on none.
      const wasDark = isDark();
      strand.contour.cross(strand.turns);
      strand.passed = true;
      i++;
      if (isDark() != wasDark) traceLane(strand, top, bottom, column, left + i32(events[i] >> 33));
    } else {
      strand.contour.shape.unsettle();
      members[memberCount++] = strand;
      openCount++;
      if (tileLeft >= 0 || !isInDoubt()) continue;
      memberCount = dropPassed(members, memberCount);
      tileLeft = column;
    }
  }
}

function dropPassed(strands: Slice<Strand>, count: i32): i32 {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    const strand = strands[i];
    strands[kept] = strand;
    kept += i32(!strand.passed);
  }
  return kept;
}

/** Takes the coverage from a tile's right side to the left of all its strands. */
function stepBack(strands: Slice<Strand>, count: i32): void {
  for (let i = 0; i < count; i++) {
    const strand = strands[i];
    if (strand.passed) strand.contour.cross(-strand.turns);
    else strand.contour.shape.settle();
  }
}

/** Undoes `stepBack`. */
function stepOn(strands: Slice<Strand>, count: i32): void {
  for (let i = 0; i < count; i++) {
    const strand = strands[i];
    if (strand.passed) strand.contour.cross(strand.turns);
    else strand.contour.shape.unsettle();
  }
}

function resolveTile(strands: Slice<Strand>, count: i32, top: i32, bottom: i32, left: i32, right: i32): void {
  let laneCount = 0;
  let allUpright = true;
  for (let i = 0; i < count; i++) {
    const strand = strands[i];
    laneCount += strand.laneCount;
    allUpright = allUpright && strand.laneCount == 1 && strand.leastColumn == strand.mostColumn;
  }
  if (allUpright) {
    compositeUprights(strands, count, top, bottom, left, right);
    return;
  }
  const rowCount = bottom - top;
  if (laneCount <= FEW_LANES || laneCount <= FEW_CROSSINGS / rowCount || rowCount == 1) {
    compositeLanes(strands, count, laneCount, top, bottom, left, right);
    return;
  }
  const middle = top + (rowCount >> 1);
  const first = Arena.mark();
  cutStrands(strands, count, top, middle);
  sweep(first, top, middle, left, right);
  cutStrands(strands, count, middle, bottom);
  sweep(first, middle, bottom, left, right);
}
