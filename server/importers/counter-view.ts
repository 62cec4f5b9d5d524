import type { Counters } from '../../analysis/vocabulary/run.ts';

const MAX_REMEMBERED_NAMES = 100_000;
const foldedNames = new Map<string, string>();

/** Producers respell their counters (`overall_misses`, `overallMisses`), and users retype them. */
export function fold(name: string): string {
  let folded = foldedNames.get(name);
  if (folded === undefined) {
    if (foldedNames.size >= MAX_REMEMBERED_NAMES) foldedNames.clear();
    folded = name.toLowerCase().replaceAll('_', '');
    foldedNames.set(name, folded);
  }
  return folded;
}

/** Tests names against a pattern in which `*` is any text and `#` is a number. */
function matcherOf(pattern: string): (name: string) => boolean {
  const sources = pattern
    .split('*')
    .map((part) => part.replace(/[^\w#]/g, '\\$&').replace(/#+/g, '\\d+'));
  const last = sources.length - 1;
  // The parts are sought one after another, since a chain of `.*` backtracks without bound.
  const parts = sources.map(
    (source, i) => new RegExp(i === last ? `${source}$` : source, i === 0 ? 'y' : 'g'),
  );
  const longestLiteral = pattern.split(/[*#]/).reduce((a, b) => (b.length > a.length ? b : a));
  return (name) => {
    let position = 0;
    const follows = (part: RegExp): boolean => {
      part.lastIndex = position;
      const isFound = part.test(name);
      position = part.lastIndex;
      return isFound;
    };
    return name.includes(longestLiteral) && parts.every(follows);
  };
}

interface Entry {
  value: number;
  rawNames: string[];
}

/** Raw counters under the names by which a mapping reads them, whatever their letter case. */
export class CounterView {
  private readonly entries = new Map<string, Entry>();

  /** `mapped` collects the raw names that are read. */
  constructor(private readonly mapped: Set<string>) {}

  /** A view of counters under their own names. */
  static of(raw: Counters, mapped: Set<string>): CounterView {
    const view = new CounterView(mapped);
    for (const name in raw) view.add(name, raw[name], name);
    return view;
  }

  /** Values under one name add up. A derived value has no raw name. */
  add(name: string, value: number, rawName?: string): void {
    const entry = this.entries.get(fold(name));
    if (entry) {
      entry.value += value;
      if (rawName) entry.rawNames.push(rawName);
    } else {
      this.entries.set(fold(name), { value, rawNames: rawName ? [rawName] : [] });
    }
  }

  /** A counter, or the sum of those that match a pattern with `*` or `#`; null without any. */
  get(name: string): number | null {
    const exact = this.entries.get(fold(name));
    if (exact) return this.use(exact);
    if (!/[*#]/.test(name)) return null;
    const matches = matcherOf(fold(name));
    let total: number | null = null;
    for (const [key, entry] of this.entries) {
      if (matches(key)) total = (total ?? 0) + this.use(entry);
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

  private use({ value, rawNames }: Entry): number {
    for (const name of rawNames) this.mapped.add(name);
    return value;
  }
}
