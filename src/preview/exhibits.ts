/** What a preview shows, and in which frames. */
import { basename } from 'node:path';
import type { Box } from '../base/affine.js';
import { isEmpty, unite } from '../base/extent.js';
import type { ReadOptions } from '../input/options.js';
import { chooseFrame, type Frame } from '../plot/frame.js';
import type { PlotOptions } from '../plot/options.js';
import { frameOf, type Placement, placedBounds, resolvePlacement } from '../plot/placement.js';
import { Layer } from '../render/layer.js';
import type { Inputs, Subject } from './inputs.js';
import { bitmapRaster, layerRaster, type Raster, warnOfUnusedOptions, windowOn } from './raster.js';

export interface Exhibit {
  readonly raster: Raster;
  /** The part to show. */
  readonly frame: Frame;
  readonly title: string;
  /** Its function on the board, where that is known. */
  readonly role?: string | undefined;
}

export interface Exhibition {
  readonly title: string;
  readonly exhibits: readonly Exhibit[];
  /** Present if all are shown in it. */
  readonly sharedFrame: Frame | undefined;
}

export async function openExhibits(
  inputs: Inputs,
  subjects: readonly Subject[],
  options: ReadOptions & PlotOptions,
): Promise<Exhibition> {
  const placement = await resolvePlacement(options);
  const items: (Layer | Raster)[] = [];
  for (const subject of subjects) {
    const opened = await inputs.open(subject);
    items.push(
      opened.bitmap ? bitmapRaster(opened.bitmap, options, inputs.run) : await inputs.layer(opened.artwork, options),
    );
  }
  const layers = items.filter((item) => item instanceof Layer);
  if (layers.length === 0) warnOfUnusedOptions(options, inputs.diagnostics);
  const boardFrame = frameOfBoard(layers, placement);
  const titles = distinctNames(items.map(({ name }) => name));
  const exhibits = items.map((item, index): Exhibit => {
    const title = titles[index];
    if (!(item instanceof Layer)) {
      return { raster: item, frame: placement.windowMm ? windowOn([item], placement.windowMm) : item.frame, title };
    }
    const frame = boardFrame ?? frameOf(item, placement);
    return { raster: layerRaster(item, placement, frame, inputs.run), frame, title };
  });
  const [{ frame }] = exhibits;
  const isShared = exhibits.every((exhibit) => JSON.stringify(exhibit.frame) === JSON.stringify(frame));
  return { title: 'Contact sheet', exhibits, sharedFrame: isShared ? frame : undefined };
}

/** A layer that spans less of the common frame would be hard to make out in it, and is likely another board's. */
const LEAST_SHARE = 0.25;

/** One frame for all, if the layers look like those of one board. */
function frameOfBoard(layers: readonly Layer[], placement: Placement): Frame | undefined {
  const boxes = layers.map((layer) => placedBounds(layer, placement.transform)).filter((box) => !isEmpty(box));
  if (boxes.length === 0) return undefined;
  const all = boxes.reduce(unite);
  const span = ([x0, y0, x1, y1]: Box) => Math.max(x1 - x0, y1 - y0);
  if (boxes.some((box) => span(box) < LEAST_SHARE * span(all))) return undefined;
  return chooseFrame(placement, () => all, { file: layers[0].name });
}

/** Without their folders, but for those that only the folder tells apart. */
function distinctNames(paths: readonly string[]): string[] {
  const isShared = (path: string) => paths.some((other) => other !== path && basename(other) === basename(path));
  return paths.map((path) => (isShared(path) ? path : basename(path)));
}
