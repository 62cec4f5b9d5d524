import type { Counters } from '../../analysis/vocabulary/run.ts';
import type { RawNames } from './raw-names.ts';

/** One value under a name, and the one that was added under that name before it. */
interface Term {
  value: number;
  rawName: string | undefined;
  earlier: Term | undefined;
}

/** Raw counters under the names by which a mapping reads them, whatever their letter case. */
export class CounterView {
  private readonly terms = new Map<string, Term>();

  constructor(private readonly names: RawNames) {}

  /** A view of counters under their own names. */
  static of(raw: Counters, names: RawNames): CounterView {
    const view = new CounterView(names);
    for (const name in raw) view.add(name, raw[name], name);
    return view;
  }

  /** Values under one name add up. A derived value has no raw name. */
  add(name: string, value: number, rawName?: string): void {
    const key = this.names.keyOf(name);
    this.terms.set(key, { value, rawName, earlier: this.terms.get(key) });
  }

  /** A counter, or the sum of those that match a pattern with `*` or `#`; null without any. */
  get(name: string): number | null {
    const exact = this.valueAt(this.names.keyOf(name));
    if (exact !== null || !/[*#]/.test(name)) return exact;
    let total: number | null = null;
    for (const key of this.names.matching(name)) {
      const value = this.valueAt(key);
      if (value !== null) total = (total ?? 0) + value;
    }
    return total;
  }

  /** The values of `<prefix>0`, `<prefix>1` and so on, as far as they go. */
  series(prefix: string): number[] {
    const values: number[] = [];
    for (;;) {
      const value = this.get(`${prefix}${values.length}`);
      if (value === null) return values;
      values.push(value);
    }
  }

  private valueAt(key: string): number | null {
    let total: number | null = null;
    for (let term = this.terms.get(key); term; term = term.earlier) {
      total = (total ?? 0) + term.value;
      if (term.rawName) this.names.mapped.add(term.rawName);
    }
    return total;
  }
}
