import { simulate } from '../../simulator/simulate.ts';

function joined(tables, first, last) {
  const whole = (name) => [].concat(...tables.map((table) => Array.from(table[name])));
  const sequence = whole('sequence');
  const [start, end] = [first, last + 1].map(
    (edge) => sequence.findLastIndex((number) => number < edge) + 1,
  );
  return Object.fromEntries(
    Object.entries(tables[0]).map(([name, column]) => {
      const cells = whole(name).slice(start, end);
      return [name, Array.isArray(column) ? cells : new column.constructor(cells)];
    }),
  );
}

/** A program's first benchmark with its trace and fills, as the store would give them back. */
export function traced(program, options) {
  const chunks = [];
  const [result] = simulate(program, {
    ...options,
    onTrace: (chunk) => chunks.push(structuredClone(chunk)),
  }).benchmarks;
  const table = (name) =>
    joined(
      chunks.map((chunk) => chunk[name]),
      result.firstInstruction,
      result.lastInstruction,
    );
  return { result, trace: table('instructions'), fills: table('fills') };
}
