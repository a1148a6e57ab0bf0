import type { Frame } from '../plot/frame.js';
import type { Placement } from '../plot/placement.js';
import type { Layer } from '../render/layer.js';

/** A layer, and where on the output it lies. */
export interface Film {
  readonly layer: Layer;
  readonly placement: Placement;
  readonly frame: Frame;
}
