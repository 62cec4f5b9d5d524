import { cpisOf } from '../compare/compare.ts';
import type { Pair } from '../compare/types.ts';
import { evaluate } from '../tree/formula.ts';
import type { Lookup } from '../tree/operations.ts';
import { counterLookup } from '../tree/readings.ts';
import { difference, known, onBothSides, type Sides } from '../vocabulary/sides.ts';

const SHORT_CYCLES = 1000;

/** One benchmark, or the pooled suite, as diagnosis reads it. */
export class Case {
  readonly cpi: Sides<number>;
  readonly gap: number;
  /** From 0 to 1. A benchmark of a few hundred cycles turns on single events, and counts for little. */
  readonly weight: number;
  readonly isShort: boolean;
  private readonly lookups: Sides<Lookup>;

  /** `longest` is the most cycles of any benchmark of the reference: beside no long one, none is short. */
  constructor(
    readonly pair: Pair,
    longest = 0,
  ) {
    const { cycles } = pair.reference;
    this.weight = cycles / (cycles + SHORT_CYCLES);
    this.isShort = cycles < Math.min(SHORT_CYCLES, longest / 4);
    this.cpi = cpisOf(pair);
    this.gap = difference(this.cpi);
    this.lookups = onBothSides(pair, counterLookup);
  }

  /** A formula's value on each side. */
  each(formula: string): Sides<number | null> {
    const { reference, candidate } = this.lookups;
    return { reference: evaluate(formula, reference), candidate: evaluate(formula, candidate) };
  }

  /** Null unless both sides have a value. */
  both(formula: string): Sides<number> | null {
    return known(this.each(formula));
  }

  /** Null unless both sides have a value. */
  perInstruction(formula: string): Sides<number> | null {
    const totals = this.both(formula);
    return totals && onBothSides(totals, (total, side) => total / this.pair[side].instructions);
  }

  /** The larger of the sides' values, where either has one. */
  larger(formula: string): number | null {
    const { reference, candidate } = this.each(formula);
    return reference === null ? candidate : Math.max(reference, candidate ?? reference);
  }

  histogram(name: string): Sides<number[]> | null {
    return known(onBothSides(this.pair, ({ histograms }) => histograms[name]));
  }
}
