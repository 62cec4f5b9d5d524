import { Random } from '../../analysis/vocabulary/random.ts';
import { conflictIn } from './conflicts.ts';
import { DEFAULTS, entryOf, PARAMETER_KEYS, type Parameters } from './schema.ts';

/** A legal core with every searched parameter drawn from its whole search range. */
export function drawParameters(seed: number): Parameters {
  const random = new Random(seed);
  const searched = PARAMETER_KEYS.filter((key) => entryOf(key).search.length > 0);
  for (;;) {
    const drawn = searched.map((key) => [key, random.pick(entryOf(key).search)]);
    const parameters: Parameters = { ...DEFAULTS, ...Object.fromEntries(drawn) };
    if (conflictIn(parameters) === null) return parameters;
  }
}
