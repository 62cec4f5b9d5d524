import { COUNTER_NAMES } from '../../../analysis/vocabulary/counters.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { CounterView } from '../counter-view.ts';
import { type Found, found } from '../format.ts';
import { type Mapping, measure } from '../mapping.ts';
import type { RawNames } from '../raw-names.ts';
import { bare, keyOf } from './table.ts';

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

/** A benchmark from values that a user has named: cycles, instructions and any counters. */
export function fromNamedValues(values: Iterable<[string, number]>, rawNames: RawNames): Found {
  const view = new CounterView(rawNames);
  const known = new Map<string, number>();
  const counters: Counters = {};
  for (const [name, value] of values) {
    const key = keyOf(name);
    const isTime = key === 'cycles' || key === 'instructions' || key === 'cpi' || key === 'ipc';
    const standard = VOCABULARY.get(bare(name));
    if (isTime && !known.has(key)) known.set(key, value);
    else if (standard) counters[standard] = value;
    else {
      counters[name] = value;
      view.add(bare(name), value, name);
    }
  }
  // Two of cycles, instructions and their ratio give the third. No instructions means not counted.
  const cpi = known.get('cpi') || 1 / (known.get('ipc') || Number.NaN);
  const counted = known.get('instructions') || Number.NaN;
  const cycles = known.get('cycles') ?? (counted * cpi || null);
  const instructions = counted || (cycles ?? 0) / cpi || null;
  if (instructions) view.add('instructions', instructions);
  if (cycles === null && cpi) counters.cpi = cpi;
  const common = measure(COMMON_NAMES, view).counters;
  return found({ cycles, instructions, counters: { ...common, ...counters } });
}
