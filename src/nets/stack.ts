/** What the check is given: a board's copper layers as they are plotted, and its drill files. */
import type { Affine, Pair } from '../base/affine.js';
import type { Artwork } from '../geometry/artwork.js';
import type { Image } from '../image/model.js';
import type { Frame } from '../plot/frame.js';
import type { ShapedImage } from '../plot/shaping.js';

export interface Stack {
  /** From the top. All are repeated alike. */
  readonly copper: readonly CopperFilm[];
  readonly drills: readonly DrillFile[];
  /** How many copper layers the board has, if a job file says. */
  readonly layerCount?: number;
}

/** A `Film` will do, and its artwork is then not etched again. */
export interface CopperFilm {
  readonly layer: ShapedImage & { readonly artwork?: Artwork };
  readonly placement: { readonly transform: Affine };
  readonly frame: Frame;
  /** Counted from 1 at the top, where it is known. */
  readonly number?: number;
  readonly side?: 'top' | 'inner' | 'bottom';
  /** Whether the file shows absent copper. Default: as its `.FilePolarity` says. */
  readonly negative?: boolean;
}

export interface DrillFile {
  /** As it was read: neither repeated nor etched. */
  readonly image: Image;
  /** For holes whose tool does not say. */
  readonly plated?: boolean;
  /** The first and last copper layer. Default: all. */
  readonly span?: Pair;
}

/** How many copper layers there are, as far as anything tells. */
export function layerCountOf({ copper, drills, layerCount = 0 }: Stack): number {
  const numbers = [...copper.map(({ number }) => number ?? 0), ...drills.flatMap(({ span }) => span ?? [])];
  return Math.max(layerCount, copper.length, ...numbers);
}

/** Each layer's number. One that has none is numbered by its side, or by its place if no layer is missing. */
export function layerNumbersOf(stack: Stack): (number | undefined)[] {
  const count = layerCountOf(stack);
  return stack.copper.map(({ number, side }, index) => {
    if (number !== undefined) return number;
    if (side === 'top') return 1;
    if (side === 'bottom') return Math.max(2, count);
    return stack.copper.length === count ? index + 1 : undefined;
  });
}

/** Says which copper layers are missing, if any are. */
export function missingLayersOf(stack: Stack): string | undefined {
  const { copper, drills, layerCount } = stack;
  const count = layerCountOf(stack);
  if (copper.length < count)
    return `only ${copper.length} of ${count} copper layers ${copper.length > 1 ? 'are' : 'is'} given`;
  if (layerCount !== undefined || drills.some(({ span }) => span?.[1] === count)) return undefined;
  if (copper.length === 1) return 'only one copper layer is given';
  const lacksBottom = copper.every(({ side }) => side === 'top' || side === 'inner');
  return lacksBottom ? 'the bottom copper layer is not given' : undefined;
}
