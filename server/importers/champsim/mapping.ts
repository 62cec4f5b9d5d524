import { CounterView } from '../counter-view.ts';
import type { Dump } from '../dumps.ts';
import { accessesAndMisses, type Mapping, measure, sumOfKnown } from '../mapping.ts';
import type { RawNames } from '../raw-names.ts';

/** Our `misses` leave out prefetches, write-backs, page walks and merges. */
function cache(level: string, name: string, demand: string[]): Mapping {
  const total = (column: string, types = demand): string =>
    sumOfKnown(types.map((type) => `${name} ${type} ${column}`));
  const fills = (types?: string[]): string =>
    `${total('MISS', types)} - first(${total('*MERGE', types)}, 0)`;
  const entries = {
    ...accessesAndMisses(level, total('ACCESS'), fills()),
    [`${level}.missCycles`]: `${level}.misses * {${name} AVERAGE MISS LATENCY}`,
  };
  if (level.endsWith('tlb')) return entries;
  return {
    ...entries,
    [`${level}.merges`]: total('*MERGE'),
    [`${level}.prefetches`]: fills(['PREFETCH']),
    [`${level}.prefetchHits`]: `{${name} PREFETCH USEFUL}`,
    ...(level === 'l1d' && {
      'l1d.loadMisses': fills(['LOAD']),
      'l1d.storeMisses': fills(['RFO', 'WRITE']),
    }),
  };
}

/** Text gives mispredictions per thousand instructions, and JSON gives their number. */
const mispredicts = (...types: string[]): string =>
  `first(${sumOfKnown(types.map((type) => `mispredict BRANCH_${type}`))},
    ${sumOfKnown(types.map((type) => `BRANCH_${type} MPKI`))} * instructions / 1000)`;

const CHAMPSIM_MAPPING: Mapping = {
  cycles: 'cycles',
  instructions: 'instructions',
  'branch.mispredicts': 'first({mispredict *}, MPKI * instructions / 1000)',
  'branch.committed': `first({BRANCH_* count},
    branch.mispredicts / (1 - {Branch Prediction Accuracy} / 100))`,
  'branch.conditional': '{BRANCH_CONDITIONAL count}',
  'branch.directionMispredicts': mispredicts('CONDITIONAL'),
  'branch.indirectMispredicts': mispredicts(
    'INDIRECT',
    'INDIRECT_CALL',
    'DIRECT_JUMP',
    'DIRECT_CALL',
  ),
  'branch.returnMispredicts': mispredicts('RETURN'),
  ...cache('l1i', 'L1I', ['LOAD']),
  ...cache('l1d', 'L1D', ['LOAD', 'RFO', 'WRITE']),
  ...cache('l2', 'L2C', ['LOAD', 'RFO']),
  ...cache('l3', 'LLC', ['LOAD', 'RFO']),
  'memory.accesses': 'l3.misses',
  'memory.cycles': 'l3.missCycles',
  'memory.prefetches': 'l3.prefetches',
  'memory.writes': '{Channel # WQ ROW_BUFFER_*}',
  ...cache('itlb', 'ITLB', ['LOAD']),
  ...cache('dtlb', 'DTLB', ['LOAD', 'RFO']),
  ...cache('l2tlb', 'STLB', ['LOAD', 'RFO']),
};

/** A core's raw names begin as ChampSim now prints them: `cpu0->cpu0_L1D`, `cpu0->LLC`, `cpu0 `. */
const OWNER = /^cpu(\d{1,4})(?:->(?:cpu\d+_)?| )/;

/** One phase of a simulation, from raw counters named alike for text and for JSON. */
export function dumpOf(raw: Dump['raw'], number: number, rawNames: RawNames): Dump {
  const cores = Object.keys(raw).flatMap((name) => /^cpu(\d{1,4}) cycles$/.exec(name)?.[1] ?? []);
  const views = new Map(cores.map((core) => [core, new CounterView(rawNames)]));
  for (const name in raw) {
    const [prefix = '', core] = OWNER.exec(name) ?? [];
    for (const view of core ? [views.get(core)] : views.values()) {
      view?.add(name.slice(prefix.length), raw[name], name);
    }
  }
  const samples = [...views].map(([core, view]) => ({
    core: Number(core),
    ...measure(CHAMPSIM_MAPPING, view),
  }));
  return { number, raw, cores: samples.sort((a, b) => a.core - b.core) };
}
