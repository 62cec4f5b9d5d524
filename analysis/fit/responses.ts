import type { ParameterValue } from '../vocabulary/run.ts';
import type { Case, Dimension } from './problem.ts';

/** What a change adds to the residuals of some cases. */
export type Shift = Map<Case, number[]>;

/** A case's residuals at some values of one parameter, less those at the first of them. */
type Levels = Map<ParameterValue, number[]>;

const between = (from: number[], to: number[], scale = 1): number[] =>
  to.map((level, index) => scale * (level - from[index]));

/**
 * How each case last answered to each single change. An answer ages as other parameters move, but
 * mostly still tells which changes are worth a run.
 */
export class Responses {
  private readonly levels = new Map<Dimension['key'], Map<Case, Levels>>();

  record(key: string, from: ParameterValue, to: ParameterValue, shift: Shift): void {
    const byCase = this.levels.get(key) ?? new Map<Case, Levels>();
    this.levels.set(key, byCase);
    for (const [item, amounts] of shift) {
      const known = byCase.get(item);
      const base = known?.get(from) ?? amounts.map(() => 0);
      const levels = known?.has(from) ? known : new Map([[from, base]]);
      levels.set(
        to,
        amounts.map((amount, index) => base[index] + amount),
      );
      byCase.set(item, levels);
    }
  }

  /** For the cases that have been run at both values. */
  seen(key: string, from: ParameterValue, to: ParameterValue): Shift {
    const shift: Shift = new Map();
    for (const [item, levels] of this.levels.get(key) ?? []) {
      const [here, there] = [levels.get(from), levels.get(to)];
      if (here && there) shift.set(item, between(here, there));
    }
    return shift;
  }

  /** As `seen`, but a linear dimension goes on from the nearest value that was run. */
  expected({ key, kind }: Dimension, from: ParameterValue, to: ParameterValue): Shift {
    if (kind !== 'linear') return this.seen(key, from, to);
    const distance = (value: ParameterValue) => Math.abs(Number(value) - Number(to));
    const shift: Shift = new Map();
    for (const [item, levels] of this.levels.get(key) ?? []) {
      const here = levels.get(from);
      if (!here) continue;
      const [nearest, there] = [...levels]
        .filter(([value]) => value !== from)
        .reduce((a, b) => (distance(b[0]) < distance(a[0]) ? b : a));
      const scale = (Number(to) - Number(from)) / (Number(nearest) - Number(from));
      shift.set(item, between(here, there, scale));
    }
    return shift;
  }
}
