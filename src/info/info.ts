import { type Diagnostic, withDiagnostics } from '../base/diagnostics.js';
import type { Source } from '../base/source.js';
import type { Image } from '../image/model.js';
import type { ReadOptions } from '../input/options.js';
import { readImage } from '../input/read-image.js';
import { describeImage, type ImageInfo } from './describe-image.js';
import { type ComponentInfo, listComponents, listNets, type NetInfo } from './netlist.js';

export interface InfoOptions extends ReadOptions {
  /** List each file's apertures or drill tools. */
  readonly apertures?: boolean;
  /** List the nets and their pins. */
  readonly netlist?: boolean;
  /** List the components. */
  readonly components?: boolean;
}

export interface Info {
  readonly files: readonly ImageInfo[];
  /** Over all the files together. */
  readonly netlist?: readonly NetInfo[];
  readonly components?: readonly ComponentInfo[];
  readonly diagnostics: readonly Diagnostic[];
}

export function info(inputs: Source | readonly Source[], options: InfoOptions = {}): Promise<Info> {
  return withDiagnostics(options, async (diagnostics) => {
    const images: Image[] = [];
    for (const source of [inputs].flat()) images.push(await readImage(source, options, diagnostics));
    return {
      files: images.map((image) => describeImage(image, options)),
      ...(options.netlist && { netlist: listNets(images) }),
      ...(options.components && { components: listComponents(images) }),
      diagnostics: diagnostics.list,
    };
  });
}
