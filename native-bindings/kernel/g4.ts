/** CCITT Group 4 (ITU-T T.6), straight from the changes of colour. The names a0 to b2 are the standard's. */
import { Slice } from './memory';
import { codeOf, joinCodes, Output } from './output';
import { rows } from './rows';

const PASS = codeOf(0b0001, 4);
const HORIZONTAL = codeOf(0b001, 3);
const END_OF_LINE = codeOf(1, 12);

/** By a1 − b1 + 3. The eighth is the empty code. */
const verticalCodes = changetype<Slice<u32>>(memory.data(8 * 4));
/** Four vertical codes in a row, by their four indices as the digits of an octal number. */
const fourVerticalCodes = changetype<Slice<u32>>(memory.data(4096 * 4));
/** For white and then black: the terminating codes of 0 to 63, and the make-up codes of 64 to 2560. */
const RUN_CODES_A_COLOUR = 104;
const runCodes = changetype<Slice<u32>>(memory.data(2 * RUN_CODES_A_COLOUR * 4));
const LONGEST_MAKE_UP = 2560;

/** The host holds the table of run codes, since its decoder needs them too. `index` is as in `runCodes`. */
export function setRunCode(index: i32, value: u32, length: u32): void {
  runCodes[index] = codeOf(value, length);
}

function buildVerticalCodes(): void {
  for (let shift = -3; shift <= 3; shift++) {
    const length = shift == 0 ? 1 : abs(shift) == 1 ? 3 : abs(shift) + 4;
    verticalCodes[shift + 3] = codeOf(shift == 0 ? 1 : shift < 0 ? 0b10 : 0b11, length);
  }
  verticalCodes[7] = codeOf(0, 0);
  for (let index = 0; index < 4096; index++) {
    const firstTwo = joinCodes(verticalCodes[index & 7], verticalCodes[(index >> 3) & 7]);
    fourVerticalCodes[index] = joinCodes(
      firstTwo,
      joinCodes(verticalCodes[(index >> 6) & 7], verticalCodes[index >> 9]),
    );
  }
}
buildVerticalCodes();

/** One strip: it starts against a white row and ends on a byte, so strips are coded apart. */
export function encodeG4(): void {
  Output.begin();
  for (let row = rows.top; row < rows.bottom; row++) {
    // No change costs more than 4 bytes, besides 12 bits for each longest make-up code.
    Output.reserve(4 * (rows.countOf(row) + rows.countOf(row - 1)) + (rows.width >> 10) + 32);
    encodeRow(rows.changesOf(row), rows.changesOf(row - 1), rows.width);
  }
  Output.code(END_OF_LINE);
  Output.code(END_OF_LINE);
  Output.padToByte();
  Output.reverseEachByte();
}

/** `a` and `b` move along the row and its reference. They stay at a1 and b1, which change to the same colour. */
function encodeRow(a: Slice<i32>, b: Slice<i32>, width: i32): void {
  const first = a.address(0);
  let a0 = -1;
  while (a0 < width) {
    while (b[0] <= a0) b = b.from(2);
    const followed = followReference(a, b);
    if (followed != 0) {
      a = a.from(followed);
      b = b.from(followed);
      a0 = a[-1];
    }
    const a1 = a[0];
    const shift = a1 - b[0];
    if (b[1] < a1) {
      Output.code(PASS);
      a0 = b[1];
    } else if (u32(shift + 3) <= 6) {
      Output.code(verticalCodes[shift + 3]);
      a0 = a1;
      a = a.from(1);
      b = b.from(-1);
    } else {
      const black = i32((a.address(0) - first) >> 2) & 1;
      Output.code(HORIZONTAL);
      encodeRun(a1 - max(a0, 0), black);
      a0 = a[1];
      encodeRun(a0 - a1, black ^ 1);
      a = a.from(2);
    }
  }
}

/**
 * Most changes repeat one in the row above, moved by 3 pixels or less. This codes such a stretch four at a time, and
 * answers with its length. A change counts only if it lies between its b1's neighbours, for then the next change's b1
 * is simply the next in the reference.
 */
function followReference(a: Slice<i32>, b: Slice<i32>): i32 {
  for (let done = 0; ; done += 4) {
    const changes = v128.load(a.address(done));
    const indices = i32x4.add(i32x4.sub(changes, v128.load(b.address(done))), i32x4.splat(3));
    const near = i32x4.le_u(indices, i32x4.splat(6));
    const beforeNext = i32x4.gt_s(v128.load(b.address(done + 1)), changes);
    const beforeLast = i32x4.gt_s(v128.load(b.address(done - 1)), changes);
    const plain = i32x4.bitmask(v128.andnot(v128.and(near, beforeNext), beforeLast));
    const bytes = u32(
      i32x4.extract_lane(i8x16.shuffle(indices, indices, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12), 0),
    );
    if (plain == 0b1111) {
      Output.code(fourVerticalCodes[octalOf(bytes)]);
      continue;
    }
    const count = ctz(~plain);
    Output.code(fourVerticalCodes[octalOf((bytes | (u32.MAX_VALUE << (8 * count))) & 0x07070707)]);
    return done + count;
  }
}

/** Packs four bytes, each under 8, into 12 bits. */
function octalOf(bytes: u32): i32 {
  const pairs = (bytes | (bytes >> 5)) & 0x003f003f;
  return (pairs | (pairs >> 10)) & 0xfff;
}

function encodeRun(length: i32, black: i32): void {
  const codes = runCodes.from(black * RUN_CODES_A_COLOUR);
  for (; length >= LONGEST_MAKE_UP + 64; length -= LONGEST_MAKE_UP) Output.code(codes[RUN_CODES_A_COLOUR - 1]);
  if (length >= 64) Output.code(codes[63 + (length >> 6)]);
  Output.code(codes[length & 63]);
}
