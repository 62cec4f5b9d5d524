import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Counters, ParameterValue } from '../../analysis/vocabulary/run.ts';
import { CounterView } from './counter-view.ts';
import { combineDumps } from './dumps.ts';
import type { Format } from './format.ts';
import { accessesAndMisses, type Mapping, measure } from './mapping.ts';
import { parseNumber } from './numbers.ts';

type Options = Record<string, ParameterValue>;

const BANNER = /sim: \*\* simulation statistics \*\*/i;
const OPTION = /^-([\w:]{1,40}) +([^#]{0,200})#/;
const STATISTIC = /^\s*([A-Za-z][\w.]{0,80})[ \t]+(\S+)[ \t]+#/;
/** The last statistic that every simulator of the family prints. */
const LAST = 'mem.ptab_miss_rate';

/** The option that names each cache, and the names that it usually has. */
const CACHES = {
  l1i: ['cache:il1', 'il1'],
  l1d: ['cache:dl1', 'dl1', 'ul1'],
  l2: ['cache:dl2', 'ul2', 'dl2'],
  itlb: ['tlb:itlb', 'itlb'],
  dtlb: ['tlb:dtlb', 'dtlb'],
};

const SIMPLESCALAR_MAPPING: Mapping = {
  cycles: 'sim_cycle',
  instructions: 'sim_num_insn',
  'branch.committed': 'sim_num_branches',
  // Only wrong directions: the simulator does not count wrong targets as misses.
  'branch.mispredicts': '{bpred*.misses}',
  'branch.directionMispredicts': 'branch.mispredicts',
  'branch.returnMispredicts': '{bpred*.used_ras.PP} - {bpred*.ras_hits.PP}',
  'branch.indirectMispredicts': '{bpred*.jr_non_ras_seen.PP} - {bpred*.jr_non_ras_hits.PP}',
  'dispatch.instructions': 'sim_total_insn',
  'dispatch.robFullCycles': 'RUU_fcount',
  'dispatch.loadQueueFullCycles': 'LSQ_fcount',
  'units.load.instructions': 'sim_num_loads',
  'units.store.instructions': 'sim_num_stores',
};

function cacheMapping(options: Options): Mapping {
  const entries = Object.entries(CACHES).map(([level, [option, ...usual]]) => {
    const chosen = /^(\w+):/.exec(String(options[option]))?.[1];
    const counter = (what: string): string =>
      `first(${(chosen ? [chosen] : usual).map((name) => `{${name}.${what}}`)})`;
    return {
      ...accessesAndMisses(level, counter('accesses'), counter('misses')),
      [`${level}.writebacks`]: counter('writebacks'),
    };
  });
  return Object.assign({}, ...entries, { 'memory.accesses': 'l2.misses' });
}

/** What SimpleScalar's `sim-outorder` prints. Its options become the run's parameters. */
export const simpleScalar: Format = {
  name: 'simplescalar',
  signature: /sim: \*\* simulation statistics \*\*|^sim-\w+: SimpleScalar\/|^sim_num_insn +\d/im,

  async read(reading) {
    const { source, rawNames } = reading;
    const options: Options = {};
    const printed: Counters[] = [{}];
    await source.eachLine((line) => {
      const [, option, setting] = OPTION.exec(line) ?? [];
      const [, name, text] = STATISTIC.exec(line) ?? [];
      const value = name ? parseNumber(text) : null;
      if (option) options[option] = parseNumber(setting.trim()) ?? setting.trim();
      else if (BANNER.test(line)) printed.push({});
      else if (value !== null) printed[printed.length - 1][name] = value;
    });
    const mapping = { ...SIMPLESCALAR_MAPPING, ...cacheMapping(options) };
    const dumps = printed
      .filter((raw) => 'sim_num_insn' in raw)
      .map((raw, i) => ({
        number: i + 1,
        raw,
        cores: [{ core: 0, ...measure(mapping, CounterView.of(raw, rawNames)) }],
      }));
    const last = dumps.at(-1);
    if (!last) {
      throw new InputError('it stops before its statistics: the simulator failed or was killed.');
    }
    if (!(LAST in last.raw)) reading.warn('Its statistics stop early, and may lack counters.');
    const result = combineDumps(reading, dumps, { dumps: [last], reason: 'the last printed' });
    return [{ ...result, parameters: options }];
  },
};
