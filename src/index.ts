export type { Box, Pair } from './base/affine.js';
export { type Diagnostic, formatDiagnostic, PhotoplotError } from './base/diagnostics.js';
export { Pool, type PoolOptions, type Progress, type RunOptions } from './base/pool.js';
export { type RunBand, runsOfRow } from './base/runs.js';
export type { NamedBytes, Source } from './base/source.js';
export type { Length, PerAxis } from './base/values.js';
export {
  type Bands,
  type Bitmap,
  type RenderOptions,
  type RenderResult,
  render,
  renderBands,
  renderBitmap,
  type ViewOptions,
} from './film/render.js';
export type { Output } from './film/write-film.js';
export type { ReadOptions } from './input/options.js';
export type { Frame } from './plot/frame.js';
export type { Fiducial, PlotOptions } from './plot/options.js';
export { Layer, type PrepareOptions, prepare } from './render/layer.js';
