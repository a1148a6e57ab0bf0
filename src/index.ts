export type { Box, Pair } from './base/affine.js';
export { type Diagnostic, formatDiagnostic, PhotoplotError } from './base/diagnostics.js';
export { Pool, type PoolOptions, type Progress, type RunOptions } from './base/pool.js';
export { type RunBand, runsOfRow } from './base/runs.js';
export type { NamedBytes, Source } from './base/source.js';
export type { Length, PerAxis } from './base/values.js';
export { type BenchOptions, type BenchResult, bench } from './bench/bench.js';
export type { BenchRow, BenchRun, Timing } from './bench/results.js';
export { type CheckOptions, type CheckResult, check, type Finding, type FindingCode } from './check/check.js';
export { type Config, loadConfig } from './config/load-config.js';
export { type DiffOptions, type DiffResult, diff } from './diff/diff.js';
export type { ChangedPlace } from './diff/result.js';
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
export type { LayerRule } from './film-set/layer-options.js';
export type { Manifest, ManifestBitmap } from './film-set/manifest.js';
export { type JobResult, type RenderJobOptions, renderJob } from './film-set/render-job.js';
export type { ImageInfo } from './info/describe-image.js';
export { type Info, type InfoOptions, info, type JobInfo } from './info/info.js';
export type { ReadOptions } from './input/options.js';
export type { LayerFunction } from './job/layer-function.js';
export { type NetsOptions, type NetsResult, nets } from './nets/nets.js';
export type { NetsReport, Open, Short } from './nets/report.js';
export type { Frame } from './plot/frame.js';
export type { Fiducial, PlotOptions } from './plot/options.js';
export { type CloseUp, type CloseUpOptions, writeCloseUps } from './preview/close-ups.js';
export { type PreviewOptions, type PreviewResult, preview } from './preview/preview.js';
export { Layer, type PrepareOptions, prepare } from './render/layer.js';
export { type VerifyOptions, type VerifyResult, verify } from './verify/verify.js';
export type { Verification, Violation } from './verify/verify-bands.js';
