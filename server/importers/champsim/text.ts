import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { combineDumps } from '../dumps.ts';
import type { Format } from '../format.ts';
import { parseNumber } from '../numbers.ts';
import { dumpOf } from './mapping.ts';

const WARM_UP = /^Warmup complete CPU (\d+) instructions: (\d+) cycles: (\d+)/i;
const CORE_LINE = /^CPU (\d+) (cumulative IPC|Branch Prediction)/i;
const CACHE_LINE =
  /^(?:cpu(\d+)->)?((?:cpu(\d+)_)?\w+) (?:([A-Z_]+) (?=ACCESS:|REQUESTED:)|(?=AVERAGE MISS LATENCY:))/i;
const BRANCH_LINE = /^(BRANCH_\w+): (\S+)( \S+%)?$/;
const CHANNEL_LINE = /^(?:Channel (\d+) ?)?([RW]Q )?/i;

/** The fork of Pythia and Hermes prints `Core_0_L1D_load_miss 17`. */
const PYTHIA_LINE = /^Core_(\d+)_(\w+) (\S+)$/;
const asUpstream = (name: string): string =>
  name
    .replace(/^branch_(?=MPKI)/, '')
    .replace(/_(load|RFO)s$/, '_$1_access')
    .replaceAll('_', ' ');

/** The `label: value` pairs of a line. A value of `-` or `nan` is not known. */
function fieldsOf(text: string): [string, number][] {
  const pieces = text.split(/: ?(\S+) ?/);
  return pieces.flatMap((label, i): [string, number][] => {
    const value = i % 2 === 0 ? parseNumber(pieces[i + 1]?.replace('%', '') ?? '') : null;
    return value === null ? [] : [[label.trim(), value]];
  });
}

class Statistics {
  readonly raw: Counters = {};
  hasRegion = false;
  hasEnd = false;
  /** What the raw names of the section begin with; null before the statistics. */
  private section: string | null = null;
  private core = '0';
  private channel = '0';
  private queue = '';
  private readonly repeats = new Map<string, number>();

  read(line: string): void {
    const warmUp = WARM_UP.exec(line);
    if (warmUp) {
      this.raw[`warmup cpu${warmUp[1]} instructions`] = Number(warmUp[2]);
      this.raw[`warmup cpu${warmUp[1]} cycles`] = Number(warmUp[3]);
    } else if (/^Total Simulation Statistics/i.test(line)) this.begin('total ');
    else if (/^(Region of Interest|\[ROI) Statistics/i.test(line)) this.begin('');
    else if (/^(DRAM Statistics|Channel_\d)/i.test(line)) this.hasEnd = true;
    else if (this.section !== null && line) this.readStatistic(line);
  }

  private begin(section: string): void {
    this.section = section;
    this.hasRegion = section === '';
    this.hasEnd = false;
    this.repeats.clear();
  }

  private put(prefix: string, fields: [string, number][]): void {
    for (const [label, value] of fields) this.raw[`${this.section}${prefix}${label}`] = value;
  }

  private readStatistic(line: string): void {
    const [pair, core, cache, branch] = [PYTHIA_LINE, CORE_LINE, CACHE_LINE, BRANCH_LINE].map(
      (pattern) => pattern.exec(line),
    );
    if (pair) this.put(`cpu${pair[1]} `, fieldsOf(`${asUpstream(pair[2])}: ${pair[3]}`));
    else if (core) {
      this.core = core[1];
      this.put(`cpu${this.core} `, fieldsOf(line.replace(/^CPU \d+ /i, '')));
    } else if (cache) this.readCache(line, cache);
    else if (branch) {
      this.put(
        `cpu${this.core} `,
        fieldsOf(`${branch[1]} ${branch[3] ? 'count' : 'MPKI'}: ${branch[2]}`),
      );
    } else if (this.hasEnd) {
      const [prefix = '', channel, queue] = CHANNEL_LINE.exec(line) ?? [];
      this.channel = channel ?? this.channel;
      this.queue = queue ?? (/^(ROW_BUFFER|FULL)/.test(line) ? this.queue : '');
      this.put(`Channel ${this.channel} ${this.queue}`, fieldsOf(line.slice(prefix.length)));
    }
  }

  /** Before lines named their core, each cache printed its lines once for each core, in order. */
  private readCache(
    line: string,
    [prefix, requester, name, owner, type = '']: RegExpExecArray,
  ): void {
    const key = line.slice(0, line.indexOf(':'));
    const repeat = this.repeats.get(key) ?? 0;
    this.repeats.set(key, repeat + 1);
    if (!requester && owner && repeat > Number(owner)) return;
    this.put(
      `cpu${requester ?? owner ?? repeat}->${name} ${type && `${type} `}`,
      fieldsOf(line.slice(prefix.length)),
    );
  }
}

/** What ChampSim prints. The region of interest is the result; the rest is kept as raw counters. */
export const champSimText: Format = {
  name: 'champsim',
  signature: /ChampSim Multicore Out-of-Order|^Region of Interest Statistics|^Heartbeat CPU +\d/im,

  async read(reading) {
    const { source, rawNames } = reading;
    const statistics = new Statistics();
    await source.eachLine((line) => {
      const isCutOff = source.endsMidLine && !statistics.hasEnd;
      if (!isCutOff) statistics.read(line.trim().replace(/\s+/g, ' '));
    });
    const dump = dumpOf(statistics.raw, 1, rawNames);
    if (!statistics.hasRegion || dump.cores.length === 0) {
      throw new InputError(
        'it stops before the "Region of Interest Statistics": ChampSim was killed or is still running.',
      );
    }
    if (!statistics.hasEnd) {
      reading.warn('It stops before the DRAM statistics, and may lack counters.');
    }
    reading.note(
      "Mispredictions come from the rounded MPKI; ChampSim's --json output has their number.",
    );
    return [combineDumps(reading, [dump])];
  },
};
