import { parseFormula } from '../../analysis/tree/formula.ts';
import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import { at, InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import { SLOT_COUNTERS } from '../../analysis/vocabulary/stack.ts';
import { quoted } from '../../analysis/vocabulary/wording.ts';
import { readWholeFile } from '../files/read.ts';
import { isRecord, leavesOf, parseSettings } from '../files/settings.ts';
import { CounterView } from './counter-view.ts';
import type { Found } from './format.ts';
import { evaluateMapping, type Mapping, type Measured } from './mapping.ts';
import { fold, RawNames } from './raw-names.ts';

const STANDARD_NAMES = new Map(
  ['benchmark', 'cycles', 'instructions', ...COUNTER_NAMES].map((name) => [fold(name), name]),
);
/** What vocabulary names begin with: `l1d`, `slots`, `slots.backend` and so on. */
const GROUPS = new Set(
  COUNTER_NAMES.flatMap((name) =>
    [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index)),
  ),
);

/** A name in braces may hold what YAML takes for its own syntax, so such formulas get quotes. */
function quoteFormula(line: string): string {
  const [start = '', key] = /^\s*([\w.]+):\s+/.exec(line) ?? [];
  const [formula] = /^(?:\{[^}]*\}|[^#{])*/.exec(line.slice(start.length)) ?? [''];
  const isNestedMap = (GROUPS.has(key) && !key.startsWith('slots.')) || key === 'counters';
  const needsQuotes = key && formula.includes('{') && !/^["']/.test(formula) && !isNestedMap;
  return needsQuotes ? start + JSON.stringify(formula) : line;
}

/** A user's formulas, which are applied after a format's own and override them. */
export class UserMapping {
  /** The column of a table that names the benchmarks. */
  benchmarkColumn?: string;
  private readonly formulas: Mapping = Object.create(null);
  private readonly neverKnown = new Set<string>();

  constructor(private readonly path: string) {
    const mend = (text: string): string => text.split('\n').map(quoteFormula).join('\n');
    const { data, placeOf } = parseSettings(readWholeFile(path), path, { mend });
    if (!isRecord(data)) {
      throw new InputError(
        `${path}: a mapping has lines such as "l1d.misses: load_miss + store_miss".`,
      );
    }
    for (const [keys, formula] of leavesOf(data)) {
      const written = keys.join('.').replace(/^counters\./i, '');
      at(placeOf(keys), () =>
        this.addEntry(written, typeof formula === 'string' ? formula.trim() : ''),
      );
    }
  }

  /** Adds the formulas' values to a benchmark and to each of its segments. */
  apply(result: Found, rawNames: RawNames): void {
    for (const measured of [result, ...result.segments]) this.applyTo(measured, rawNames);
  }

  /** A sentence for each formula that no file had the counters for. */
  warnings(rawNames: string[]): string[] {
    const view = CounterView.of(
      Object.fromEntries(rawNames.map((name) => [name, 0])),
      new RawNames(),
    );
    return [...this.neverKnown].map((name) => {
      const absent = parseFormula(this.formulas[name]).names.find(
        (operand) =>
          view.get(operand) === null && !(operand in this.formulas) && !STANDARD_NAMES.has(operand),
      );
      const cause = absent
        ? `no file has ${quoted(absent)}.${suggestion(absent, rawNames)}`
        : 'no file has all its counters.';
      return `${this.path}: ${name} was never computed, because ${cause}`;
    });
  }

  private applyTo(measured: Measured, rawNames: RawNames): void {
    const view = CounterView.of(measured.counters, rawNames);
    if (measured.cycles !== null) view.add('cycles', measured.cycles);
    if (measured.instructions !== null) view.add('instructions', measured.instructions);
    for (const [name, value] of evaluateMapping(this.formulas, view)) {
      this.neverKnown.delete(name);
      rawNames.mapped.add(name);
      if (name === 'cycles' || name === 'instructions') measured[name] = value;
      else measured.counters[name] = value;
    }
  }

  private addEntry(written: string, formula: string): void {
    const name = STANDARD_NAMES.get(fold(written)) ?? written;
    if (name === 'benchmark') {
      this.benchmarkColumn = formula;
      return;
    }
    const isKnown = STANDARD_NAMES.has(fold(name)) || SLOT_COUNTERS.includes(name);
    if (!isKnown && GROUPS.has(name.split('.')[0].toLowerCase())) {
      throw new InputError(`${quoted(name)} is not a counter.${suggestion(name, COUNTER_NAMES)}`);
    }
    if (formula === '') throw new InputError(`${quoted(name)} needs one formula.`);
    parseFormula(formula);
    this.formulas[name] = formula;
    this.neverKnown.add(name);
  }
}
