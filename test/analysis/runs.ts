import { resultOf } from '../support/results.ts';

/** A benchmark of 100,000 instructions. */
export const timed = (cycles, counters = {}, fields = {}) =>
  resultOf('kernel', { cycles, instructions: 100_000, counters, ...fields });

export const runsOf = (reference, candidate) => ({
  reference: { name: 'rtl', parameters: null, benchmarks: [reference].flat() },
  candidate: { name: 'model', parameters: null, benchmarks: [candidate].flat() },
});

/** A table from rows of `[sequence, issue, response, pc]`. */
export function loadsOf(rows) {
  const column = (index) => Float64Array.from(rows, (row) => row[index] ?? 0x1000);
  return { sequence: column(0), issue: column(1), response: column(2), pc: column(3) };
}
