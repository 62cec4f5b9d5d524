import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Format } from '../format.ts';
import { parseNumber } from '../numbers.ts';
import { numbersOf } from './cells.ts';
import { NamedValues } from './mapping.ts';
import { keyOf } from './table.ts';

const MAX_PAIR_LENGTH = 1000;
const PAIR = /^\s*([\p{L}_][^=,;]*?)(?:\s*[=,;]\s*|:\s*|\s+)([-+]?\d[\d.,'e+-]*)(?:\s+\D.*)?$/iu;

function pairOf(line: string): [string, string] | null {
  const [, name, value] =
    (line.length < MAX_PAIR_LENGTH && PAIR.exec(line.trim().replace(/\s+/g, ' '))) || [];
  return value && parseNumber(value) !== null ? [name.trim(), value] : null;
}

function namesIn(head: string): string[] {
  return head.split('\n').flatMap((line) => pairOf(line)?.[0] ?? []);
}

/** Lines of `name = value`, `name: value` or `name value`, as home-made simulators print them. */
export const pairs: Format = {
  name: 'pairs',
  isLastResort: true,
  recognizes(head) {
    const keys = namesIn(head).map(keyOf);
    return keys.includes('cycles') && keys.includes('instructions');
  },
  mayBe: (head) => namesIn(head).length > 0,

  async read(reading) {
    const found = new Map<string, string>();
    await reading.source.eachLine((text) => {
      const pair = pairOf(text);
      if (pair) found.set(...pair);
    });
    if (found.size === 0) throw new InputError('it has no line such as "cycles = 1200".');
    const columns = [...found.keys()];
    const rows = [[...found.values()]];
    const numberAt = numbersOf({ columns, rows, placeOf: () => 'its counters' }, reading.decimal);
    const values = columns.map((name, i): [string, number] => [name, numberAt(0, i) ?? 0]);
    return [new NamedValues(reading.rawNames).benchmarkOf(values)];
  },
};
