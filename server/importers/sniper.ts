import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../analysis/vocabulary/run.ts';
import { CounterView } from './counter-view.ts';
import { combineDumps } from './dumps.ts';
import type { Format } from './format.ts';
import { accessesAndMisses, type Mapping, measure } from './mapping.ts';
import { parseNumber } from './numbers.ts';

const cache = (level: string, name: string): Mapping =>
  accessesAndMisses(
    level,
    `{Cache ${name} / num cache accesses}`,
    `{Cache ${name} / num cache misses}`,
  );
const tlb = (level: string, name: string): Mapping =>
  accessesAndMisses(level, `{${name} / num accesses}`, `{${name} / num misses}`);

/** Over `<heading> / <row>`. Memory's rows belong to a controller, not to the core above them. */
const SNIPER_MAPPING: Mapping = {
  cycles: 'Cycles',
  instructions: 'Instructions',
  'branch.mispredicts': '{Branch predictor stats / num incorrect}',
  'branch.committed': '{Branch predictor stats / num correct} + branch.mispredicts',
  ...cache('l1i', 'L1-I'),
  ...cache('l1d', 'L1-D'),
  ...cache('l2', 'L2'),
  ...cache('l3', 'L3'),
  ...tlb('itlb', 'I-TLB'),
  ...tlb('dtlb', 'D-TLB'),
  ...tlb('l2tlb', 'L2 TLB'),
  'memory.accesses': 'first(l3.misses, l2.misses)',
  'memory.cycles': `memory.accesses * {DRAM summary / average dram access latency (ns)} *
    cycles / {Time (ns)}`,
};

/** Room for a thousand cores. */
const MAX_ROW_LENGTH = 20_000;
const HEADER = /\| *Core +0\b/i;

/** Sniper's `sim.out`: a table with a column for each core. */
export const sniper: Format = {
  name: 'sniper',
  signature: /\| *Core +0\b[^\n]{0,20000}\n\s{0,200}Instructions +\|/i,

  async read(reading) {
    const { source, rawNames } = reading;
    const raw: Counters = {};
    let views: CounterView[] = [];
    let heading = '';
    let rowLength = 0;
    const addRow = (row: string, cells: string[]): void => {
      views.forEach((view, core) => {
        const value = parseNumber(cells[core].replace('%', ''));
        if (value === null) return;
        raw[`Core ${core} / ${row}`] = value;
        view.add(row, value, `Core ${core} / ${row}`);
      });
    };
    await source.eachLine((line) => {
      const [label, ...cells] = line.split('|').map((cell) => cell.trim());
      if (HEADER.test(line)) {
        views = cells.filter(Boolean).map(() => new CounterView(rawNames));
        heading = '';
        rowLength = 0;
      } else if (source.endsMidLine && cells.length > 0 && line.length < rowLength) {
        reading.warn('It is cut off in its last row, which was left out.');
      } else if (label && cells.length >= views.length) {
        rowLength = Math.max(rowLength, line.trimEnd().length);
        if (cells.some(Boolean)) addRow(heading + label, cells);
        else heading = `${label} / `;
      }
    }, MAX_ROW_LENGTH);
    const cores = views.map((view, core) => ({ core, ...measure(SNIPER_MAPPING, view) }));
    if (cores.every(({ cycles }) => cycles === null)) {
      throw new InputError('it has no row of Cycles.');
    }
    if (cores.length > 1) {
      reading.note("Sniper's cycles are the elapsed time, in which a core may idle.");
    }
    return [combineDumps(reading, [{ number: 1, raw, cores }])];
  },
};
