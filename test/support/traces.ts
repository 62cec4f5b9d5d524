import { simulate } from '../../simulator/simulate.ts';

function joined(tables, first, last) {
  const columns = Object.keys(tables[0]).map((name) => {
    const cells = tables.flatMap((table) =>
      Array.from(table[name]).filter((_, row) => table.sequence[row] >= first && table.sequence[row] <= last),
    );
    return [name, tables[0][name].constructor.from(cells)];
  });
  return Object.fromEntries(columns);
}

/** A program's first benchmark with its trace and fills, as the store would give them back. */
export function traced(program, options) {
  const chunks = [];
  const [result] = simulate(program, { ...options, onTrace: (chunk) => chunks.push(chunk) }).benchmarks;
  const table = (name) => joined(chunks.map((chunk) => chunk[name]), result.firstInstruction, result.lastInstruction);
  return { result, trace: table('instructions'), fills: table('fills') };
}
