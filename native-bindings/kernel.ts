/** The typed door to the WebAssembly kernel in `kernel/`, where each of these functions is described. */

/** Takes a band's outlines, in pixels. */
export interface OutlineSink {
  beginShape(clear: boolean): void;
  beginContour(erases: boolean): void;
  addLine(x0: number, y0: number, x1: number, y1: number): void;
  // biome-ignore format: a line for each would hide that they are pairs
  addArc(x0: number, y0: number, x1: number, y1: number, centreX: number, centreY: number, ux: number, uy: number, vx: number, vy: number): void;
  endContour(): void;
}

export interface Kernel extends OutlineSink {
  readonly memory: { readonly buffer: ArrayBuffer };
  setRunCode(index: number, value: number, length: number): void;
  beginBand(top: number, bottom: number, left: number, right: number): void;
  endBand(): void;
  scanStrip(top: number, bottom: number, negative: boolean): void;
  darkPixels(): number;
  changeCount(): number;
  encodeRuns(): void;
  encodeG4(): void;
  encodePackBits(): void;
  encodeDeflate(forPng: boolean): void;
  encodePacked(rowBytes: number, darkIsOne: boolean, highBitFirst: boolean, bottomUp: boolean): void;
  checksum(): number;
  outputStart(): number;
  outputLength(): number;
}

/** Compiled code. Threads that share one also share its optimisation. */
export type KernelModule = { readonly brand: unique symbol };

/** The little of WebAssembly that we use, which TypeScript declares only together with the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => KernelModule;
  Instance: new (module: KernelModule, imports: object) => { exports: Kernel };
};

export function compileKernel(bytes: Uint8Array): KernelModule {
  return new WebAssembly.Module(bytes);
}

/** `outOfMemory` must throw. */
export function instantiateKernel(module: KernelModule, outOfMemory: () => never): Kernel {
  return new WebAssembly.Instance(module, { memory: { outOfMemory } }).exports;
}

/** A copy of what the last encoder wrote. */
export function takeOutput(kernel: Kernel): Uint8Array<ArrayBuffer> {
  const length = kernel.outputLength() >>> 0;
  const copy = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
  copy.set(new Uint8Array(kernel.memory.buffer, kernel.outputStart() >>> 0, length));
  return copy;
}
