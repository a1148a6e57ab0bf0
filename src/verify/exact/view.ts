import { etchShapes } from './etch.js';
import { gather } from './gather.js';
import { Picture } from './picture.js';
import { type Bounds, padded, type Sheet } from './sheet.js';
import type { Subject } from './subject.js';

/** Whatever a picture gets wrong at the rim of its box, where shapes are missing, stays within this. */
const RIM_MM = 1e-4;

/** Arcs of real files deviate by a few µm. Allowing for that from the start saves gathering twice. */
const USUAL_SLACK_MM = 0.01;

/**
 * The exact image, etched, in `box` and as far round it as the deviation of an arc there can widen a search.
 * Undefined if that takes more than `budget` shapes before the etch.
 */
export function pictureOf(
  subject: Subject,
  { fromDesign, metric }: Sheet,
  box: Bounds,
  budget: number,
  grainMm?: number,
): Picture | undefined {
  const penMm = Math.max(...subject.growthMm.map(Math.abs));
  for (let slackMm = USUAL_SLACK_MM; ; ) {
    const etched = padded(box, (slackMm * metric.most) / metric.least + RIM_MM);
    const drawn = padded(etched, penMm + RIM_MM);
    const gathered = gather(subject, fromDesign, padded(drawn, RIM_MM), budget);
    if (!gathered) return undefined;
    if (gathered.slackMm > slackMm) {
      slackMm = gathered.slackMm;
      continue;
    }
    const picture = new Picture(gathered.shapes, drawn, grainMm);
    if (penMm === 0) return picture;
    const pens = etchShapes(picture, subject.growthMm, fromDesign);
    // What was visible of an edge before the etch is no longer.
    for (const shape of picture.shapes) for (const edge of shape.edges) edge.visible = undefined;
    return new Picture([...picture.shapes, ...pens], etched);
  }
}
