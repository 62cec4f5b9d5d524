import { TRACE_STAGES } from '../../analysis/vocabulary/tables.ts';
import { writeRun } from '../../server/store/write-run.ts';

export function resultOf(benchmark, fields = {}) {
  const totals = { cycles: 1200, instructions: 1000, checksum: null };
  return { benchmark, ...totals, counters: {}, histograms: {}, segments: [], ...fields };
}

export function storeRun(workspace, name, results, parameters = null) {
  return writeRun(workspace, { name, kind: 'import', source: 'test', parameters }, async (run) => {
    for (const result of results) await run.add(result);
  });
}

/** Instruction n is fetched in cycle n and takes a cycle a stage. Every 16th is a missing load. */
export function steadyTrace(first, count) {
  const column = (length, value) => new Float64Array(length).map((_, row) => value(row));
  const all = (value) => column(count, (row) => value(first + row));
  const missing = (value) => column(count / 16, (row) => value(first + 16 * row));
  const texts = ['lw a0, 0(a1)', 'addi a1, a1, 64', 'xor a2, a2, a0', 'bne a1, a3, 0x80000000'];
  return {
    instructions: {
      id: all((n) => n),
      sequence: all((n) => n),
      flushed: new Uint8Array(count),
      pc: all((n) => 0x8000_0000 + 4 * (n % 4)),
      address: all((n) => (n % 4 ? Number.NaN : 16 * n)),
      text: Array.from({ length: count }, (_, row) => texts[(first + row) % 4]),
      ...Object.fromEntries(TRACE_STAGES.map((stage, delay) => [stage, all((n) => n + delay)])),
    },
    loads: {
      sequence: missing((n) => n),
      pc: missing(() => 0x8000_0000),
      issue: missing((n) => n + 3),
      response: missing((n) => n + 103),
      level: new Uint8Array(count / 16).fill(4),
    },
  };
}
