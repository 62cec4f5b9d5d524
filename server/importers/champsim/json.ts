import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { isRecord } from '../../files/settings.ts';
import { combineDumps } from '../dumps.ts';
import type { Format } from '../format.ts';
import { type JsonObject, parseJson } from '../json.ts';
import { dumpOf } from './mapping.ts';

const AS_IN_TEXT: Record<string, string> = {
  'miss latency': 'AVERAGE MISS LATENCY',
  'prefetch requested': 'PREFETCH REQUESTED',
  'prefetch issued': 'PREFETCH ISSUED',
  'useful prefetch': 'PREFETCH USEFUL',
  'useless prefetch': 'PREFETCH USELESS',
};

const listIn = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);
const entriesOf = (value: unknown): [string, unknown][] =>
  isRecord(value) ? Object.entries(value) : [];

/** The phases, wherever a fork has put them. */
function phasesIn(value: unknown): JsonObject[] {
  if (isRecord(value) && isRecord(value.roi)) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(phasesIn) : [];
}

function addNumbers(raw: Counters, prefix: string, value: unknown): void {
  if (typeof value === 'number' && Number.isFinite(value)) raw[prefix] = (raw[prefix] ?? 0) + value;
  for (const [key, inner] of entriesOf(value)) addNumbers(raw, `${prefix} ${key}`, inner);
}

/** Hits and misses are lists with an entry for each core. */
function addCache(raw: Counters, name: string, cache: unknown, cores: number): void {
  const owner = /^cpu(\d+)_/.exec(name)?.[1];
  for (const core of owner ? [Number(owner)] : Array(cores).keys()) {
    const prefix = `cpu${core}->${name}`;
    for (const [key, value] of entriesOf(cache)) {
      if (!isRecord(value)) {
        addNumbers(
          raw,
          `${prefix} ${Object.hasOwn(AS_IN_TEXT, key) ? AS_IN_TEXT[key] : key}`,
          value,
        );
      }
      for (const [outcome, counts] of entriesOf(value)) {
        const columns = [
          outcome.toUpperCase(),
          ...(/^(hit|miss)$/.test(outcome) ? ['ACCESS'] : []),
        ];
        const count = Array.isArray(counts) ? counts[core] : counts;
        for (const type of [key, 'TOTAL']) {
          for (const column of columns) addNumbers(raw, `${prefix} ${type} ${column}`, count);
        }
      }
    }
  }
}

function rawOf({ cores, DRAM, ...caches }: JsonObject): Counters {
  const raw: Counters = {};
  for (const [i, core] of listIn(cores).entries()) addNumbers(raw, `cpu${i}`, core);
  for (const [i, channel] of listIn(DRAM).entries()) addNumbers(raw, `Channel ${i}`, channel);
  for (const [name, cache] of Object.entries(caches)) {
    addCache(raw, name, cache, listIn(cores).length);
  }
  return raw;
}

/** What ChampSim writes with `--json`. Each phase after the warm-up is a dump. */
export const champSimJson: Format = {
  name: 'champsim-json',
  signature: /"roi"\s*:\s*\{\s*"(DRAM|LLC|cores|cpu\d)/,

  async read(reading) {
    const text = await reading.source.text();
    // Without a file name, --json prints after the usual text.
    const start = /^\s*[[{]\s*["{]/.test(text) ? 0 : Math.max(0, text.search(/^\[\s*\{/m));
    const phases = phasesIn(parseJson(text.slice(start), text.slice(0, start).split('\n').length));
    const dumps = phases.map(({ roi }, i) =>
      dumpOf(rawOf(roi as JsonObject), i + 1, reading.rawNames),
    );
    if (dumps.every(({ cores }) => cores.length === 0)) {
      throw new InputError('no phase has the cycles of a core under "roi".');
    }
    return [combineDumps(reading, dumps)];
  },
};
