import { detailedStack } from '../compare/stacks.ts';
import { relativeChange } from '../compare/statistics.ts';
import { figure, LEVEL_NAMES, movement, sentence } from '../compare/words.ts';
import { compareLevels } from '../mlp/levels.ts';
import { difference, known, onBothSides } from '../vocabulary/sides.ts';
import type { Case } from './case.ts';
import type { Suspect } from './signal.ts';

function stackClause({ pair }: Case, sign: number): string | null {
  const stacks = known(onBothSides(pair, detailedStack));
  if (!stacks) return null;
  const [largest] = Object.keys(stacks.candidate.causes)
    .map((path) => ({ path, ...onBothSides(stacks, ({ causes }) => causes[path] ?? 0) }))
    .sort((a, b) => sign * (difference(b) - difference(a)));
  return `in the stack, ${largest.path} ${movement(largest)}`;
}

function isAlike(benchmark: Case, formula: string): boolean {
  const values = benchmark.both(formula);
  return values !== null && Math.abs(relativeChange(values.reference, values.candidate)) < 0.1;
}

function parallelismClause(benchmark: Case): string | null {
  const first = compareLevels(benchmark.pair).find(({ differs }) => differs);
  const means = known({ reference: first?.reference?.mean, candidate: first?.candidate?.mean });
  if (!first || !means || !isAlike(benchmark, 'l1d.misses / instructions')) return null;
  const alike = isAlike(benchmark, 'l1d.missCycles / l1d.misses')
    ? 'miss rates and latencies'
    : 'miss rates';
  const level = `${first.level === 'l1d' ? 'already' : 'first'} at the ${LEVEL_NAMES[first.level]}`;
  return `${alike} match, but MLP ${movement(means)}, ${level}`;
}

/** The symptoms of a cause, in the benchmark where it costs most. */
export function consequences(
  benchmark: Case,
  { aspect, component }: Suspect,
  cpi: number,
): string[] {
  const size = `its CPI ${movement(benchmark.cpi)}, and this explains ${cpi > 0 ? '+' : ''}${figure(cpi)}`;
  const limitsMisses = aspect === 'parallelism' || component === 'window';
  return [
    [size, stackClause(benchmark, Math.sign(cpi))].filter(Boolean).join('; '),
    limitsMisses ? parallelismClause(benchmark) : null,
  ]
    .filter((clause) => clause !== null)
    .map(sentence);
}
