import { parseFormula } from '../../../analysis/tree/formula.ts';
import { COUNTER_NAMES } from '../../../analysis/vocabulary/counters.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { CounterView } from '../counter-view.ts';
import { type Found, found } from '../format.ts';
import { type Mapping, measure } from '../mapping.ts';
import type { RawNames } from '../raw-names.ts';
import { bare, isTime, keyOf } from './table.ts';

const VOCABULARY = new Map(COUNTER_NAMES.map((name) => [bare(name), name]));

/** What people commonly call counters, without letter case, spaces and punctuation. */
const COMMON_NAMES: Mapping = {
  'branch.committed': 'first(branches, branchinstructions, numbranches)',
  'branch.mispredicts': `first(branchmispredictions, branchmisses, mispredicts, mispredictions,
    branchmpki * instructions / 1000)`,
  'branch.decodeRedirects': 'decoderedirects',
  'lsu.violations': 'sum(memoryorderflushes, memoryorderviolations, storeforwardingfailures)',
  'l1i.accesses': 'icacheaccesses',
  'l1i.misses': 'first(icachemisses, l1icachemisses, l1icacheloadmisses)',
  'l1d.accesses': 'first(dcacheaccesses, l1dcacheaccesses)',
  'l1d.loadMisses': 'first(loadmisses, l1dcacheloadmisses)',
  'l1d.storeMisses': 'first(storemisses, l1dcachestoremisses)',
  'l1d.misses': 'first(dcachemisses, l1dcachemisses, l1d.loadMisses + l1d.storeMisses)',
  'l2.accesses': 'l2cacheaccesses',
  'l2.misses': 'l2cachemisses',
  'l3.accesses': 'first(llcaccesses, l3cacheaccesses)',
  'l3.misses': 'first(llcmisses, l3cachemisses)',
};

/** What a user's name for a value stands for. */
interface Meaning {
  /** `cycles`, `instructions`, `cpi` or `ipc`. */
  time?: string;
  standard?: string;
  /** Its spelling in `COMMON_NAMES`. */
  common?: string;
}

const COMMON_SPELLINGS = new Set(
  Object.values(COMMON_NAMES).flatMap((formula) => parseFormula(formula).names),
);

function meaningOf(name: string): Meaning {
  if (isTime(name)) return { time: keyOf(name) };
  const spelling = bare(name);
  return {
    standard: VOCABULARY.get(spelling),
    common: COMMON_SPELLINGS.has(spelling) ? spelling : undefined,
  };
}

/**
 * Two of cycles, instructions and their ratio give the third. No instructions means not counted.
 */
function timeFrom(known: Map<string, number>): Pick<Found, 'cycles' | 'instructions'> {
  const cpi = known.get('cpi') || 1 / (known.get('ipc') || Number.NaN);
  const counted = known.get('instructions') || Number.NaN;
  const cycles = known.get('cycles') ?? (counted * cpi || null);
  return { cycles, instructions: counted || (cycles ?? 0) / cpi || null };
}

/** Makes benchmarks of values that a user has named. The rows of a table share their names. */
export class NamedValues {
  private readonly meanings = new Map<string, Meaning>();

  constructor(private readonly rawNames: RawNames) {}

  benchmarkOf(values: [string, number][]): Found {
    const view = new CounterView(this.rawNames);
    const times = new Map<string, number>();
    const counters: Counters = {};
    for (const [name, value] of values) {
      if (!this.meanings.has(name)) this.meanings.set(name, meaningOf(name));
      const { time, standard, common } = this.meanings.get(name) as Meaning;
      if (time && !times.has(time)) times.set(time, value);
      else counters[standard ?? name] = value;
      if (common) view.add(common, value, name);
    }
    const { cycles, instructions } = timeFrom(times);
    if (instructions) view.add('instructions', instructions);
    // A ratio alone makes no CPI that can be weighted or compared, but it is not lost.
    if (cycles === null) Object.assign(counters, Object.fromEntries(times));
    for (const [name, value] of Object.entries(measure(COMMON_NAMES, view).counters)) {
      counters[name] ??= value;
    }
    return found({ cycles, instructions, counters });
  }
}
