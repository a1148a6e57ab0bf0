import { type Diagnostics, PhotoplotError } from '../base/diagnostics.js';
import { loadSource, type NamedBytes, type Source } from '../base/source.js';
import { readGerber } from '../gerber/read-gerber.js';
import { countObjects, enforceObjectLimit } from '../image/count.js';
import type { Image } from '../image/model.js';
import { toAsciiCompatible } from './encoding.js';
import type { ReadOptions } from './options.js';
import { parseSettings } from './settings.js';
import { type FileKind, opensLikeGerber, sniff } from './sniff.js';

/** Reads a Gerber, RS-274-D or drill file, told apart by content, into the image that it defines. */
export async function readImage(source: Source, options: ReadOptions, diagnostics: Diagnostics): Promise<Image> {
  const settings = parseSettings(options);
  const file = await loadText(source);
  const format = kindOf(file);
  if (format === 'drill') throw new PhotoplotError('not-gerber', 'drill files are not read yet', { file: file.name });
  const image = await readGerber(file, { ...settings, format }, diagnostics);
  enforceObjectLimit(countObjects(image), options.maxObjects, { file: file.name });
  return image;
}

async function loadText(source: Source): Promise<NamedBytes> {
  const { name, bytes } = await loadSource(source);
  return { name, bytes: toAsciiCompatible(bytes) };
}

function kindOf({ name, bytes }: NamedBytes): FileKind {
  const kind = sniff(bytes) ?? (opensLikeGerber(bytes) ? 'gerber' : undefined);
  if (kind) return kind;
  if (bytes.every((byte) => byte <= 0x20)) throw new PhotoplotError('empty-file', 'the file is empty', { file: name });
  throw new PhotoplotError('not-gerber', 'this is not a Gerber or drill file', { file: name });
}
