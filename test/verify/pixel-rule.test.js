import { describe, expect, test } from 'vitest';
import { at, distanceToSegment, gerber, rectangle, region, verifySampled } from './bitmaps.js';

const FINE = { window: [-0.25, -0.25, 0.25, 0.25], pixel: 0.001 };
const DISC = gerber('%ADD10C,0.4*%', 'D10*', 'X0Y0D03*');
const SQUARE = gerber(rectangle(-0.2, -0.2, 0.2, 0.2));
const disc = (radius) => (x, y) => Math.hypot(x, y) < radius;
const square = (half) => (x, y) => Math.max(Math.abs(x), Math.abs(y)) < half;

function flipped(isDark, ...pixels) {
  return (x, y, column, row) => isDark(x, y) !== pixels.some(([c, r]) => c === column && r === row);
}

describe('one flipped pixel', () => {
  test('none passes, with no deviation', async () => {
    expect(await verifySampled(DISC, FINE, disc(0.2))).toMatchObject({
      passed: true,
      toleranceUm: 0.5,
      maxDeviationUm: 0,
      violatingPixels: 0,
      violations: [],
    });
  });

  test.each([
    ['inside', [250, 249], 'clear', [0.0005, 0.0005]],
    ['outside', [0, 0], 'dark', [-0.2495, 0.2495]],
    ['just inside an edge', [448, 249], 'clear', [0.1985, 0.0005]],
    ['just outside an edge', [451, 249], 'dark', [0.2015, 0.0005]],
    ['in the last corner', [499, 499], 'dark', [0.2495, -0.2495]],
  ])('%s fails, with its place and line', async (_, pixel, found, atMm) => {
    const result = await verifySampled(DISC, FINE, flipped(disc(0.2), pixel));
    expect(result).toMatchObject({ passed: false, violatingPixels: 1 });
    expect(result.violations).toMatchObject([{ pixel, found, atMm, pixels: 1, file: 'test.gbr', line: 5 }]);
    expect(result.maxDeviationUm).toBeCloseTo(1000 * Math.abs(Math.hypot(...atMm) - 0.2), 2);
  });

  test('touching an edge fails once its centre is out of the tolerance', async () => {
    const coarse = { window: FINE.window, pixel: 0.002 };
    const result = await verifySampled(SQUARE, coarse, flipped(square(0.2), [225, 100]));
    expect(result).toMatchObject({ passed: false, violatingPixels: 1, maxDeviationUm: 1 });
  });

  test('in an empty image fails, with no line to blame', async () => {
    const { violations } = await verifySampled(gerber(), FINE, flipped(disc(0), [7, 9]));
    expect(violations).toMatchObject([{ pixel: [7, 9], beyondSearch: true }]);
    expect(violations[0]).not.toHaveProperty('line');
  });
});

describe('a moved edge', () => {
  const FINER = { window: [0.13, 0.13, 0.21, 0.21], pixel: 0.0001 };
  const OCTAGON = gerber('%ADD10P,0.4X8X22.5*%', 'D10*', 'X0Y0D03*');
  const octagon = (by) => (x, y) => (x + y) / Math.SQRT2 < 0.2 * Math.cos(Math.PI / 8) + by;
  const EDGES = [
    ['round', DISC, (by) => disc(0.2 + by), FINER],
    ['level', SQUARE, (by) => (x, y) => x < 0.2 && y < 0.2 + by, FINER],
    ['upright', SQUARE, (by) => (x, y) => x < 0.2 + by && y < 0.2, FINER],
    ['slanted', OCTAGON, octagon, { ...FINER, window: [0.1, 0.1, 0.16, 0.16] }],
  ];

  describe.each(EDGES)('%s', (_, file, moved, frame) => {
    test.each([0.4, -0.4])('by %f µm passes, and reads as no more', async (um) => {
      const { passed, maxDeviationUm } = await verifySampled(file, frame, moved(um / 1000));
      expect(passed).toBe(true);
      expect(maxDeviationUm).toBeGreaterThan(0.3);
      expect(maxDeviationUm).toBeLessThanOrEqual(0.4);
    });

    test.each([0.6, -0.6])('by %f µm fails, as one place', async (um) => {
      const { passed, maxDeviationUm, violations } = await verifySampled(file, frame, moved(um / 1000));
      expect(passed).toBe(false);
      expect(violations).toMatchObject([{ found: um > 0 ? 'dark' : 'clear' }]);
      expect(maxDeviationUm).toBeGreaterThan(0.5);
      expect(maxDeviationUm).toBeLessThanOrEqual(0.6);
    });
  });

  test('fails exactly the pixels beyond the tolerance', async () => {
    let expected = 0;
    const { violatingPixels } = await verifySampled(DISC, { ...FINE, tolerance: '3um' }, (x, y) => {
      if (disc(0.21)(x, y) && !disc(0.203)(x, y)) expected++;
      return disc(0.21)(x, y);
    });
    expect(violatingPixels).toBe(expected);
  });

  test('is measured in the output, whatever the scale of each axis', async () => {
    const options = { window: [0.39, -0.01, 0.41, 0.01], pixel: [0.0001, 0.0005], scale: [2, 0.5] };
    const moved = (um) => verifySampled(SQUARE, options, (x) => x < 0.4 + um / 1000);
    expect(await moved(0.4)).toMatchObject({ passed: true, maxDeviationUm: 0.35 });
    expect(await moved(0.6)).toMatchObject({ passed: false, maxDeviationUm: 0.55 });
  });

  test('is measured to the ellipse that an uneven scale makes of a circle', async () => {
    const options = { window: [0.1, 0.01, 0.7, 0.11], pixel: 0.002, scale: [3, 0.5], tolerance: 1 };
    for (const pixel of [
      [20, 2],
      [200, 10],
      [200, 30],
      [280, 40],
      [290, 3],
      [230, 45],
    ]) {
      const [x, y] = [0.101 + 0.002 * pixel[0], 0.109 - 0.002 * pixel[1]];
      let least = Infinity;
      for (let rad = 0; rad < 2; rad += 1e-5) {
        least = Math.min(least, Math.hypot(x - 0.6 * Math.cos(rad), y - 0.1 * Math.sin(rad)));
      }
      const ellipse = (u, v) => Math.hypot(u / 0.6, v / 0.1) < 1;
      const { maxDeviationUm } = await verifySampled(DISC, options, flipped(ellipse, pixel));
      expect(maxDeviationUm).toBeCloseTo(1000 * least, 2);
    }
  });
});

describe('centres that lie on an edge', () => {
  const TIED = { window: [-0.2505, -0.2505, 0.2495, 0.2495], pixel: 0.001, tolerance: 0 };

  test.each([1e-9, -1e-9])('may go either way, even with no tolerance', async (nudge) => {
    expect(await verifySampled(SQUARE, TIED, square(0.2 + nudge))).toMatchObject({ passed: true, maxDeviationUm: 0 });
  });

  const [a, b, c, d] = [
    [-0.2, -0.2],
    [0.2, -0.2],
    [0.2, 0.2],
    [-0.2, 0.2],
  ];
  const on = (mm) => Math.abs(mm) < 1e-9;
  test.each([
    ['side by side', [rectangle(-0.2, -0.2, 0, 0.2), rectangle(0, -0.2, 0.2, 0.2)], (x) => on(x)],
    ['one above the other', [rectangle(-0.2, -0.2, 0.2, 0), rectangle(-0.2, 0, 0.2, 0.2)], (_, y) => on(y)],
    ['along a diagonal', [region(a, b, c), region(a, c, d)], (x, y) => on(x - y)],
    ['at a cut-in', [region(a, b, c, d, [-0.2, 0], [0.2, 0], [-0.2, 0])], (_, y) => on(y)],
  ])('must be dark where regions abut %s', async (_, regions, onSeam) => {
    const options = { ...TIED, tolerance: '0.5um' };
    const solid = square(0.2001);
    expect((await verifySampled(gerber(...regions), options, solid)).passed).toBe(true);
    const seamed = await verifySampled(gerber(...regions), options, (x, y) => solid(x, y) && !onSeam(x, y));
    expect(seamed).toMatchObject({ violatingPixels: 399, violations: [{ found: 'clear' }] });
  });

  test.each([
    ['a contour with no area', [region([-0.2, 0], [0, 0], [0.2, 0])]],
    ['a pen of no size', ['%ADD10C,0*%', 'D10*', 'G01*', `${at(-0.2, 0)}D02*`, `${at(0.2, 0)}D01*`, 'X0Y0D03*']],
    ['a shape that is erased exactly', [rectangle(-0.2, 0, 0.2, 0.1), '%LPC*%', rectangle(-0.2, 0, 0.2, 0.1)]],
  ])('must be clear along %s', async (_, lines) => {
    const options = { ...TIED, tolerance: '0.5um' };
    expect((await verifySampled(gerber(...lines), options, () => false)).passed).toBe(true);
    const drawn = await verifySampled(gerber(...lines), options, (x, y) => on(y) && Math.abs(x) < 0.2001);
    expect(drawn.violatingPixels).toBe(401);
  });
});

describe('features', () => {
  test('one thinner than a pixel may show or vanish, but only where it is', async () => {
    const hair = gerber(rectangle(-0.2, 0.0002, 0.2, 0.00021));
    const row = (wanted) => (x, _, __, r) => r === wanted && Math.abs(x) < 0.2;
    expect(await verifySampled(hair, FINE, row(-1))).toMatchObject({ passed: true, maxDeviationUm: 0 });
    expect(await verifySampled(hair, FINE, row(249))).toMatchObject({ passed: true, maxDeviationUm: 0.29 });
    expect(await verifySampled(hair, FINE, row(250))).toMatchObject({ passed: false, maxDeviationUm: 0.7 });
  });

  test('a missing one is blamed on its own line', async () => {
    const file = gerber('%ADD10C,0.1*%', 'D10*', `${at(-0.1, 0)}D03*`, `${at(0.1, 0)}D03*`);
    const { violations } = await verifySampled(file, FINE, (x, y) => disc(0.05)(x + 0.1, y));
    expect(violations).toMatchObject([{ found: 'clear', line: 6, boundsMm: [0.051, -0.049, 0.149, 0.049] }]);
    expect(violations[0].deviationUm).toBeLessThanOrEqual(50);
  });

  test('an edge that other copper hides excuses nothing', async () => {
    const file = gerber(rectangle(-0.2, -0.2, 0.0004, 0.2), rectangle(-0.1, -0.2, 0.2, 0.2));
    expect((await verifySampled(file, FINE, flipped(square(0.2), [250, 250]))).violatingPixels).toBe(1);
  });

  test('a wholly wrong bitmap counts every pixel and lists at most 100 places', async () => {
    const file = gerber('%ADD10C,0.01*%', 'D10*', '%SRX12Y12I0.04J0.04*%', `${at(-0.22, -0.22)}D03*`, '%SR*%');
    const toDot = (mm) => mm - (0.04 * Math.max(-6, Math.min(5, Math.floor(mm / 0.04))) + 0.02);
    let excused = 0;
    const result = await verifySampled(file, FINE, (x, y) => {
      const radius = Math.hypot(toDot(x), toDot(y));
      if (Math.abs(radius - 0.005) <= 0.0005) excused++;
      return radius > 0.005;
    });
    expect(result.violatingPixels).toBe(500 * 500 - excused);
    expect(result.violations).toHaveLength(100);
  });
});

describe("an arc's deviation", () => {
  // A quarter turn whose radius goes from 0.2 to 0.203 mm, and a straight track.
  const arc = [`${at(0.2, 0)}D02*`, 'G75*', 'G03*', `${at(0, 0.203)}I-200000J0D01*`];
  const file = gerber('%ADD10C,0.02*%', 'D10*', ...arc, 'G01*', `${at(0.05, 0.05)}D02*`, `${at(0.1, 0.05)}D01*`);
  const frame = { window: [0.02, 0.02, 0.25, 0.25], pixel: 0.0005 };
  const drawn = (radius, trackHalf) => (x, y) =>
    Math.abs(Math.hypot(x, y) - radius) < 0.01 || distanceToSegment(x, y, [0.05, 0.05], [0.1, 0.05]) < trackHalf;

  test.each([0.2, 0.2015, 0.203])('admits the circle of radius %f', async (radius) => {
    expect((await verifySampled(file, frame, drawn(radius, 0.01))).passed).toBe(true);
  });

  test('admits no more than that, and nothing away from the arc', async () => {
    expect((await verifySampled(file, frame, drawn(0.207, 0.01))).violations[0].line).toBe(8);
    expect((await verifySampled(file, frame, drawn(0.2, 0.011))).violations).toMatchObject([{ line: 11 }]);
  });
});
