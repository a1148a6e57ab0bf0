/** Small jobs on disk and in zips. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import yazl from 'yazl';
import { scratch } from './cli.js';
import { gerber, rectangle } from './gerber.js';

/** One dark rectangle, with a `.FileFunction` if one is given. */
export function layer(fileFunction, ...corners) {
  return gerber(fileFunction ? `%TF.FileFunction,${fileFunction}*%` : [], rectangle(...corners));
}

/** One hole. */
export function drill(fileFunction, diameterMm, x, y) {
  const header = ['M48', ...(fileFunction ? [`; #@! TF.FileFunction,${fileFunction}`] : []), 'METRIC'];
  const hole = `X${x.toFixed(3)}Y${y.toFixed(3)}`;
  return [...header, `T01C${diameterMm.toFixed(3)}`, '%', 'T01', hole, 'M30', ''].join('\n');
}

/** `listed` maps each path to its function. */
export function jobFile(listed, rest = {}) {
  const FilesAttributes = Object.entries(listed).map(([Path, FileFunction]) => ({ Path, FileFunction }));
  return JSON.stringify({ ...rest, FilesAttributes }, undefined, 2);
}

/** Together they span 1,1 to 9,6. */
export const TWO_SIDES = {
  'a.gbr': layer('Copper,L1,Top', 1, 1, 4, 3),
  'b.gbr': layer('Copper,L2,Bot', 5, 2, 9, 6),
};

/** A scratch folder that holds these files. The answer gives the path of anything in it. */
export function folderOf(files) {
  const root = scratch();
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), contents);
  }
  return (path = '') => join(root, path);
}

/** `entries` are [name, contents]. The names are put in afterwards, since yazl refuses the odd ones. */
export async function zipOf(entries, options = {}) {
  const zip = new yazl.ZipFile();
  const standIn = (name, index) => String.fromCharCode(65 + index).padEnd(Buffer.byteLength(name), '~');
  for (const [index, [name, contents]] of entries.entries()) {
    zip.addBuffer(Buffer.from(contents), standIn(name, index), options);
  }
  zip.end();
  const bytes = await buffer(zip.outputStream);
  for (const [index, [name]] of entries.entries()) {
    const own = standIn(name, index);
    for (let at = bytes.indexOf(own); at >= 0; at = bytes.indexOf(own, at + 1)) bytes.write(name, at);
  }
  return { name: 'board.zip', bytes };
}

export function manifestIn(folder) {
  return JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));
}

export const codesOf = ({ diagnostics }) => diagnostics.map(({ code }) => code);
