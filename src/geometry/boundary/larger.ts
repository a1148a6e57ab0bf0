/** A copy with more room. Unlike a column it is not on shared memory, where copying is several times slower. */
export function larger<T extends Float64Array | Int32Array>(array: T, length = 2 * array.length): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  return copy;
}
