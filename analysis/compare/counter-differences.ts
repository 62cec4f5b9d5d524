import { COUNTERS } from '../vocabulary/counters.ts';
import type { Counters } from '../vocabulary/run.ts';
import { difference, known, onBothSides, type Sides } from '../vocabulary/sides.ts';
import { ratio, relativeChange } from './statistics.ts';
import type { CounterDifference, Timed } from './types.ts';

export type Totals = Pick<Timed, 'cycles' | 'instructions' | 'counters'>;

export function totalsOf(pairs: Sides<Totals>[]): Sides<Totals> {
  return onBothSides(pairs[0], (_, side) => {
    const totals = { cycles: 0, instructions: 0, counters: Object.create(null) as Counters };
    for (const { cycles, instructions, counters } of pairs.map((pair) => pair[side])) {
      totals.cycles += cycles;
      totals.instructions += instructions;
      for (const name in counters) {
        totals.counters[name] = (totals.counters[name] ?? 0) + counters[name];
      }
    }
    return totals;
  });
}

/** A counter of rare events cannot matter however much it changes, so its size weighs in. */
function effectOf(perKiloInstruction: Sides<number>): number {
  const { reference, candidate } = perKiloInstruction;
  const size = Math.abs(difference(perKiloInstruction));
  return Math.min(1, Math.abs(relativeChange(reference, candidate))) * (size / (size + 10));
}

/** Every counter of either side, largest effect first. */
export function counterDifferences(totals: Sides<Totals>): CounterDifference[] {
  const names = new Set([
    ...Object.keys(totals.reference.counters),
    ...Object.keys(totals.candidate.counters),
  ]);
  const differences = [...names].map((counter): CounterDifference => {
    const values = onBothSides(totals, ({ counters }) =>
      Object.hasOwn(counters, counter) ? counters[counter] : null,
    );
    const perKiloInstruction = onBothSides(values, (value, side) =>
      ratio(value, totals[side].instructions / 1000),
    );
    const rates = known(perKiloInstruction);
    return {
      counter,
      kind: Object.hasOwn(COUNTERS, counter) ? 'vocabulary' : 'raw',
      ...values,
      perKiloInstruction,
      perCycle: onBothSides(values, (value, side) => ratio(value, totals[side].cycles)),
      change: rates && difference(rates) && ratio(difference(rates), rates.reference),
      effect: rates ? effectOf(rates) : 0,
    };
  });
  return differences.sort((a, b) => b.effect - a.effect);
}
