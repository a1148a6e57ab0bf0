import { describe, expect, test } from 'vitest';
import { at, distanceToSegment, gerber, rectangle, region, verifySampled } from './bitmaps.js';

const FRAME = { window: [-0.3, -0.3, 0.3, 0.3], pixel: 0.0015, tolerance: '0.01um' };
const DISC = gerber('%ADD10C,0.4*%', 'D10*', 'X0Y0D03*');
const SQUARE = gerber(rectangle(-0.2, -0.2, 0.2, 0.2));

/** How far a point lies outside the square along each axis. */
const beyond = (x, y) => [x, y].map((mm) => Math.max(0, Math.abs(mm) - 0.2));

async function expectExactly(file, options, isDark) {
  expect(await verifySampled(file, { ...FRAME, ...options }, isDark)).toMatchObject({ violations: [] });
}

describe('a round etch', () => {
  test('rounds the corners that it grows', async () => {
    await expectExactly(SQUARE, { etch: 0.03 }, (x, y) => Math.hypot(...beyond(x, y)) < 0.03);
    const mitred = await verifySampled(SQUARE, { ...FRAME, etch: 0.03 }, (x, y) => Math.max(...beyond(x, y)) < 0.03);
    expect(mitred.violations).toHaveLength(4);
  });

  test('shrinks a painted area as one', async () => {
    const strips = [-0.2, -0.1, 0, 0.1].map((x) => rectangle(x, -0.2, x + 0.1, 0.2));
    const inside = (x, y) => Math.max(Math.abs(x), Math.abs(y)) < 0.17;
    await expectExactly(gerber(...strips), { etch: -0.03 }, inside);
    const torn = await verifySampled(gerber(...strips), { ...FRAME, etch: -0.03 }, (x, y) => {
      return inside(x, y) && Math.abs(x) > 0.03;
    });
    expect(torn.violations).toMatchObject([{ found: 'clear' }]);
  });

  test('revives nothing that was erased', async () => {
    const file = gerber(rectangle(-0.1, -0.1, 0.1, 0.1), '%LPC*%', rectangle(-0.1, -0.1, 0.1, 0.1));
    await expectExactly(file, { etch: 0.03 }, () => false);
  });

  test.each([
    [0.1, true],
    [0.9, true],
    [1.1, false],
  ])('may open a gap of %f µm, and may leave it: %s', async (um, mayLeave) => {
    const gap = um / 1000;
    const file = gerber(rectangle(-0.2, -0.2, 0, 0.2), rectangle(gap, -0.2, 0.2, 0.2));
    const shrunk = (widening) => (x, y) => {
      return Math.max(Math.abs(x), Math.abs(y)) < 0.17 && (x < -widening || x > gap + widening);
    };
    await expectExactly(file, { etch: -0.03 }, shrunk(0.03));
    expect((await verifySampled(file, { ...FRAME, etch: -0.03 }, shrunk(0))).passed).toBe(mayLeave);
    expect((await verifySampled(file, { ...FRAME, etch: -0.03 }, shrunk(0.033))).passed).toBe(false);
  });

  test('has to shrink a curve of very short steps', async () => {
    const step = (i) => [0.2 * Math.cos((i * Math.PI) / 1000), 0.2 * Math.sin((i * Math.PI) / 1000)];
    const file = gerber(region(...Array.from({ length: 2000 }, (_, i) => step(i))));
    const tooLarge = await verifySampled(file, { ...FRAME, etch: -0.003 }, (x, y) => Math.hypot(x, y) < 0.199);
    expect(tooLarge.passed).toBe(false);
  });

  test('shrinks from the notches where two discs meet', async () => {
    const file = gerber('%ADD10C,0.3*%', 'D10*', `${at(-0.12, 0)}D03*`, `${at(0.12, 0)}D03*`);
    await expectExactly(file, { etch: -0.05 }, (x, y) => {
      // Within the rhombus of the two centres and the two notches, a notch is the nearest clear point.
      const inRhombus = Math.abs(x) / 0.12 + Math.abs(y) / 0.09 < 1;
      return inRhombus ? Math.hypot(x, Math.abs(y) - 0.09) > 0.05 : Math.hypot(Math.abs(x) - 0.12, y) < 0.1;
    });
  });

  test('moves the edges of a negative image outward from its dark', async () => {
    const file = gerber('%IPNEG*%', '%ADD10C,0.4*%', 'D10*', 'X0Y0D03*');
    await expectExactly(file, { etch: 0.03 }, (x, y) => Math.hypot(x, y) > 0.17);
    await expectExactly(file, { etch: 0.03, negative: true }, (x, y) => Math.hypot(x, y) < 0.17);
  });

  test.each([
    [0.4, true],
    [0.6, false],
  ])('that is %f µm too large: passed is %s', async (um, passed) => {
    const options = { ...FRAME, etch: '15um', tolerance: undefined };
    const result = await verifySampled(DISC, options, (x, y) => Math.hypot(x, y) < 0.215 + um / 1000);
    expect(result.passed).toBe(passed);
    expect(result.maxDeviationUm).toBeGreaterThan(um - 0.05);
    expect(result.maxDeviationUm).toBeLessThanOrEqual(um);
  });
});

describe('an elliptical etch', () => {
  test('lies along the axes of the design, before a rotation', async () => {
    const [cos, sin] = [Math.cos(Math.PI / 6), Math.sin(Math.PI / 6)];
    await expectExactly(SQUARE, { etch: [0.04, 0.01], rotate: 30 }, (x, y) => {
      const [u, v] = beyond(cos * x + sin * y, cos * y - sin * x);
      return Math.hypot(u / 0.04, v / 0.01) < 1;
    });
  });

  test('may leave one axis alone', async () => {
    await expectExactly(DISC, { etch: [0.05, 0] }, (x, y) => distanceToSegment(x, y, [-0.05, 0], [0.05, 0]) < 0.2);
    await expectExactly(DISC, { etch: [0, -0.05] }, (x, y) => Math.hypot(x, Math.abs(y) + 0.05) < 0.2);
  });

  test.each([
    [0.06, 0.02],
    [0.002, 0.08],
    [-0.06, -0.02],
    [-0.03, -0.15],
  ])('of %f by %f fits a disc', async (a, b) => {
    // The result is convex, so it is what lies behind all of its tangents, and the pen moves each by its own reach.
    const tangents = Array.from({ length: 6001 }, (_, i) => {
      const [cos, sin] = [Math.cos((i * Math.PI) / 12_000), Math.sin((i * Math.PI) / 12_000)];
      return [cos, sin, 0.2 + Math.sign(a) * Math.hypot(a * cos, b * sin)];
    });
    const halfWidths = new Map();
    await expectExactly(DISC, { etch: [a, b] }, (x, y) => {
      if (!halfWidths.has(y)) {
        halfWidths.set(y, Math.min(...tangents.map(([cos, sin, reach]) => (reach - sin * Math.abs(y)) / cos)));
      }
      return Math.abs(x) < halfWidths.get(y);
    });
  });
});
