import { cpisOf } from '../compare/compare.ts';
import type { Pair } from '../compare/types.ts';
import { evaluate, type Formula, type Lookup, parseFormula } from '../tree/formula.ts';
import { counterLookup } from '../tree/readings.ts';
import { difference, known, onBothSides, type Sides } from '../vocabulary/sides.ts';

const parsed = new Map<string, Formula>();

function formulaOf(text: string): Formula {
  const formula = parsed.get(text) ?? parseFormula(text);
  parsed.set(text, formula);
  return formula;
}

/** One benchmark, or the pooled suite, as diagnosis reads it. */
export class Case {
  readonly cpi: Sides<number>;
  readonly gap: number;
  private readonly lookups: Sides<Lookup>;

  constructor(readonly pair: Pair) {
    this.cpi = cpisOf(pair);
    this.gap = difference(this.cpi);
    this.lookups = onBothSides(pair, counterLookup);
  }

  /** A formula's value on each side. */
  each(formula: string): Sides<number | null> {
    return onBothSides(this.lookups, (lookup) => evaluate(formulaOf(formula), lookup));
  }

  /** Null unless both sides have a value. */
  both(formula: string): Sides<number> | null {
    return known(this.each(formula));
  }

  /** Null unless both sides have a value. */
  perInstruction(formula: string): Sides<number> | null {
    return this.both(`(${formula}) / instructions`);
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
