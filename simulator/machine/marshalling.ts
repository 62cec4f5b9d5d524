// How values pass between a program's memory and what serves its calls.
import type { Memory } from './memory.ts';

const MAX_TEXT_BYTES = 4096;

/** The clock that a program sees: a cycle is a nanosecond. */
export const CYCLES_PER_SECOND = 1e9;

/** A C string, such as a path. One that is too long reads as empty. */
export function textAt(memory: Memory, address: number): string {
  const bytes = memory.read(address, MAX_TEXT_BYTES);
  return new TextDecoder().decode(bytes.subarray(0, Math.max(bytes.indexOf(0), 0)));
}

/** Integers of 32 or 64 bits as bytes. */
export function pack(values: number[], bits: number): Uint8Array {
  const words = bits === 32 ? Int32Array.from(values) : BigInt64Array.from(values, BigInt);
  return new Uint8Array(words.buffer);
}
