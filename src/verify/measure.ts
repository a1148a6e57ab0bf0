/** How far failed pixels are from their value, and which line of the file is concerned. */
import type { Picture } from './exact/picture.js';
import { padded, pixelCentre, type Sheet } from './exact/sheet.js';
import type { Subject } from './exact/subject.js';
import { pictureOf } from './exact/view.js';
import type { Measured, Patch } from './patches.js';

/** The worst of the ends and middles of a patch's sample runs, as far as `picture` reaches. */
export function measurePatch({ samples }: Patch, picture: Picture, sheet: Sheet, reachMm: number): Measured {
  let worst: Measured | undefined;
  const runs = Array.from({ length: samples.length / 3 }, (_, i) => samples.slice(3 * i, 3 * i + 3));
  // Among pixels that are all beyond reach, the middle of the longest run is likely to be the deepest.
  for (const [row, first, end] of runs.sort((a, b) => b[2] - b[1] - (a[2] - a[1]))) {
    if (worst?.found === false) break;
    for (const column of new Set([Math.floor((first + end - 1) / 2), first, end - 1])) {
      const measured = measurePixel(column, row, picture, sheet, reachMm);
      if (!worst || measured.deviationMm > worst.deviationMm) worst = measured;
    }
  }
  return worst as Measured;
}

/** The wider search stops at this many shapes, which keeps it to some milliseconds for each place that is listed. */
const SEARCH_BUDGET = 500;

/** No film is as large. */
const FARTHEST_MM = 10_000;

/** Searches ever more widely round a pixel whose value was not found near it. */
export function measureFurther(pixel: Measured, subject: Subject, sheet: Sheet): Measured {
  const [x, y] = pixelCentre(sheet, pixel.column, pixel.row);
  let measured = pixel;
  for (let reachMm = 2 * pixel.deviationMm; !measured.found && reachMm < FARTHEST_MM; reachMm *= 2) {
    const box = padded({ left: x, top: y, right: x, bottom: y }, reachMm / sheet.metric.least);
    const picture = pictureOf(subject, sheet, box, SEARCH_BUDGET);
    if (!picture) break;
    measured = measurePixel(pixel.column, pixel.row, picture, sheet, reachMm);
  }
  return measured;
}

function measurePixel(column: number, row: number, picture: Picture, sheet: Sheet, reachMm: number): Measured {
  const [x, y] = pixelCentre(sheet, column, row);
  const nearest = picture.nearestBoundary(x, y, reachMm, sheet.metric);
  const slackMm = (nearest?.edge.from.slackMm ?? 0) * sheet.metric.most;
  // The object that the pixel lies in is the one that it spoils. A pixel in none is put down to the nearest.
  const cover = picture.shapeAt(x, y);
  const from =
    nearest && (!cover || cover.edges.some(({ from }) => from === nearest.edge.from)) ? nearest.edge.from : cover?.from;
  const deviationMm = (nearest?.distanceMm ?? reachMm) - slackMm;
  return { column, row, deviationMm, found: nearest !== undefined, file: from?.file, line: from?.line };
}
