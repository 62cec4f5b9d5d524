import { Random } from '../../analysis/vocabulary/random.ts';
import { conflictIn } from './conflicts.ts';
import { BUFFERS, type Buffer, mostInFlight } from './in-flight.ts';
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

/**
 * The searched sizes that are below what the rest of a core can keep busy. The largest may equal
 * that, or else no outer cache could ever have it. With none, the core has no use for the structure.
 */
export function usefulSizes(key: Buffer, parameters: Parameters): number[] {
  const most = mostInFlight(key, parameters);
  const sizes = entryOf(key).search.map(Number);
  return most >= Math.max(...sizes) ? sizes : sizes.filter((size) => size < most);
}

/** The same core, but with each queue and set of MSHRs that is too large to fill drawn again. */
export function drawWellFormed(seed: number): Parameters {
  const random = new Random(-seed);
  const parameters = drawParameters(seed);
  for (const key of BUFFERS) {
    const sizes = usefulSizes(key, parameters);
    if (sizes.length > 0 && !sizes.includes(parameters[key])) parameters[key] = random.pick(sizes);
  }
  return parameters;
}
