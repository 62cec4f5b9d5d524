import { BRANCH } from './branch.ts';
import { CACHE_PARAMETERS } from './caches.ts';
import { CORE } from './core.ts';
import { choice, count, type Entry, FIXED, flag, group } from './entry.ts';
import { LSU } from './load-store.ts';
import { MEMORY, TRANSLATION } from './memory.ts';
import { BYPASS, UNIT_PARAMETERS } from './units.ts';

/** Ways of counting that simulators differ in. They change counters, and never time. */
const COUNTING = group('count', {
  mergedMisses: flag(false, 'count a miss again for each access that merges with it', FIXED),
  retriedMisses: flag(false, 'count a miss again when it had to wait for an MSHR', FIXED),
  decodeRedirects: flag(false, 'count redirects at decode as mispredictions', FIXED),
  idleSlots: flag(true, 'count the slots of cycles in which nothing moves', FIXED),
});

/** Every parameter of the built-in engines. */
export const SCHEMA = {
  engine: choice(
    ['detailed', 'fast', 'functional'],
    'functional takes one cycle an instruction',
    FIXED,
  ),
  seed: count(1, [0, 2 ** 31 - 1], [], 'of random replacement and memory jitter'),
  ...CORE,
  ...BRANCH,
  ...UNIT_PARAMETERS,
  ...BYPASS,
  ...LSU,
  ...CACHE_PARAMETERS,
  ...MEMORY,
  ...TRANSLATION,
  ...COUNTING,
};

export type ParameterKey = keyof typeof SCHEMA;
/** A value for every key. */
export type Parameters = { [Key in ParameterKey]: (typeof SCHEMA)[Key]['default'] };

export const PARAMETER_KEYS = Object.keys(SCHEMA) as ParameterKey[];

export const entryOf = (key: ParameterKey): Entry => SCHEMA[key];

export const DEFAULTS = Object.fromEntries(
  PARAMETER_KEYS.map((key) => [key, SCHEMA[key].default]),
) as Parameters;

/** Whether a parameter has any effect, given the others. */
export function applies(key: ParameterKey, parameters: Parameters): boolean {
  return entryOf(key).applies?.(parameters) ?? true;
}
