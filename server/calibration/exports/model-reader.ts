import {
  applies,
  DEFAULTS,
  entryOf,
  PARAMETER_KEYS,
  type ParameterKey,
  type Parameters,
} from '../../../simulator/parameters/schema.ts';

/** A model in another simulator's terms. */
export interface ModelExport {
  text: string;
  /** What that simulator cannot express, or only roughly. */
  omissions: string[];
}

/** Hands out a model's parameters and remembers which, so that none is dropped in silence. */
export class ModelReader {
  private readonly used = new Set<ParameterKey>(['engine', 'seed']);
  private readonly notes: string[] = [];

  constructor(readonly parameters: Parameters) {}

  get<Key extends ParameterKey>(key: Key): Parameters[Key] {
    this.used.add(key);
    return this.parameters[key];
  }

  /** Records that a parameter is expressed only roughly. */
  approximate(key: ParameterKey, how: string): void {
    this.notes.push(`${key} = ${this.get(key)}: ${how}`);
  }

  /** A number brought within the other simulator's limits. */
  within(key: ParameterKey, low: number, high = Infinity): number {
    const value = Number(this.get(key));
    const limited = Math.min(high, Math.max(low, value));
    if (limited !== value) this.approximate(key, `the limit is ${limited}`);
    return limited;
  }

  /** The other simulator's name for a choice, or the nearest that it has. */
  choose(key: ParameterKey, names: Record<string, string>, nearest: string): string {
    const name = names[String(this.get(key))];
    if (name === undefined) this.approximate(key, `${nearest} stands in`);
    return name ?? nearest;
  }

  /** Sets and ways of a cache, with the power of two of sets that both simulators need. */
  geometry(cache: 'l1i' | 'l1d' | 'l2' | 'l3', lineSize: number): { sets: number; ways: number } {
    if (this.get(`${cache}.lineSize`) !== lineSize) {
      this.approximate(`${cache}.lineSize`, `all caches share one line size, ${lineSize}`);
    }
    const ways = this.get(`${cache}.ways`);
    const exact = this.get(`${cache}.size`) / ways / lineSize;
    const sets = 2 ** Math.max(0, Math.round(Math.log2(exact)));
    if (sets !== exact) this.approximate(`${cache}.size`, `rounded to ${sets} sets`);
    return { sets, ways };
  }

  omissions(): string[] {
    const isMechanism = (key: ParameterKey) => {
      const value = this.parameters[key];
      return value !== DEFAULTS[key] || (entryOf(key).search.length > 0 && Boolean(value));
    };
    const dropped = PARAMETER_KEYS.filter(
      (key) => !this.used.has(key) && applies(key, this.parameters) && isMechanism(key),
    );
    return [...this.notes, ...dropped.map((key) => `${key} = ${this.parameters[key]}: left out`)];
  }
}
