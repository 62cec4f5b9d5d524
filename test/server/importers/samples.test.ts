import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'vitest';
import { groupBy } from '../../../analysis/vocabulary/collections.ts';
import { cpiOf } from '../../../analysis/vocabulary/run.ts';
import { stackOf } from '../../../analysis/vocabulary/stack.ts';
import { byCluster } from '../../../server/importers/simpoint/weights.ts';
import { Source } from '../../../server/importers/source.ts';
import { SHARED, testWith } from '../../support/needs.ts';
import { importPaths } from './support.ts';

const SAMPLES = join(SHARED, 'samples');
const test = testWith('shared');

function rowsOf(name) {
  const [heading, ...rows] = readFileSync(join(SAMPLES, name), 'utf8').trimEnd().split('\n');
  const columns = heading.split('\t');
  return rows.map((row) =>
    Object.fromEntries(row.split('\t').map((cell, i) => [columns[i], cell])),
  );
}

const imports = new Map();
function imported(file, options = {}) {
  const key = file + JSON.stringify(options);
  if (!imports.has(key)) imports.set(key, importPaths([join(SAMPLES, file)], options));
  return imports.get(key);
}
const resultOf = async (file, options) => (await imported(file, options)).benchmarks[0];
const numberIn = (section) => Number(/\d+/.exec(section)?.[0]);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const dumpsIn = async (file) =>
  new Set(
    (await imported(file)).benchmarks.flatMap(({ segments }) => segments.map(({ dump }) => dump)),
  ).size;

/** For each folder of samples, where a row of EXPECTED.tsv is found in what the file imports as. */
const FINDERS = {
  async gem5({ file, section, quantity, raw_name }) {
    if (section === 'file') return dumpsIn(file);
    const { counters } = await resultOf(file, { dump: numberIn(section) });
    if (quantity !== 'lines_with_nan_or_inf_value') return counters[raw_name] ?? 'nan';
    const dump = (await new Source(join(SAMPLES, file)).text()).split('Begin Simulation')[
      numberIn(section)
    ];
    const names = [...dump.matchAll(/^(\S+) +-?(nan|inf)\b/gm)].map(([, name]) => name);
    return names.filter((name) => !(name in counters)).length;
  },

  async xiangshan({ file, quantity, raw_name }) {
    const { counters } = await resultOf(file);
    if (quantity === 'dumps') return dumpsIn(file);
    if (quantity === 'counter_lines') {
      return Object.keys(counters).filter((name) => name.includes(': ')).length;
    }
    return sum(raw_name.split(' + ').map((name) => counters[name]));
  },

  async champsim({ file, section, quantity, raw_name }) {
    const { benchmarks, failures } = await imported(file);
    if (quantity === 'complete') return Number(benchmarks.length === 1);
    // Warm-up figures alone mean nothing, so a killed run is refused.
    if (failures.length > 0) {
      return expect(failures[0]).toMatch(/stops before the "Region of Interest/) && 'refused';
    }
    const [{ counters, segments }] = benchmarks;
    const [, phase, core = 'cpu0'] = /(warmup|total|roi) ?(cpu\d)?/.exec(section);
    const prefix = phase === 'roi' ? '' : `${phase} `;
    const segment = segments.find((own) => `cpu${own.core}` === core);
    if (phase === 'roi' && quantity in segment) return segment[quantity];
    if (phase === 'warmup') return counters[`warmup ${core} ${quantity}`];
    if (quantity === 'branch_mispredictions') return segment.counters['branch.mispredicts'];
    if (!/_(accesses|misses)$/.test(quantity)) return counters[`${prefix}${core} ${raw_name}`];
    const cache = /^(?:cpu\d->)?(\w+)/.exec(raw_name)[1];
    return counters[
      `${prefix}${core}->${cache} TOTAL ${quantity.endsWith('misses') ? 'MISS' : 'ACCESS'}`
    ];
  },

  async sniper({ file, section, quantity, raw_name }) {
    const { counters, segments } = await resultOf(file);
    if (quantity === 'cores') return segments.length;
    const segment = segments[numberIn(section)];
    const standard =
      quantity === 'branch_mispredictions' ? 'branch.mispredicts' : quantity.replace('_', '.');
    const heading = raw_name.startsWith('num') ? 'Branch predictor stats / ' : '';
    return (
      segment[quantity] ??
      segment.counters[standard] ??
      counters[`Core ${segment.core} / ${heading}${raw_name}`]
    );
  },

  async simplescalar({ file, quantity, raw_name }) {
    const result = await resultOf(file);
    if (quantity === 'complete') return Number(result !== undefined);
    const names = {
      branches: 'branch.committed',
      branch_mispredictions: 'branch.mispredicts',
      cpi: raw_name,
    };
    return result[quantity] ?? result.counters[names[quantity] ?? quantity.replace('_', '.')];
  },

  async perf({ file, section, quantity, value, raw_name }) {
    if (quantity === 'runs' || quantity === 'intervals') return dumpsIn(file);
    if (quantity === 'last_time_seconds') {
      return (await resultOf(file)).counters['seconds time elapsed'].toFixed(9);
    }
    const result = await resultOf(
      file,
      section.startsWith('run') ? { dump: numberIn(section) } : {},
    );
    const { counters } = result;
    if (quantity === 'percent_running') return counters[`${raw_name} (% running)`] ?? 100;
    if (value === '<not supported>') return raw_name in counters ? counters[raw_name] : value;
    const names = {
      branches: 'branch.committed',
      branch_mispredictions: 'branch.mispredicts',
      l1d_load_misses: 'l1d.loadMisses',
    };
    return result[quantity] ?? counters[names[quantity] ?? raw_name];
  },

  async kanata({ file, quantity }) {
    const { instructions, benchmarks } = await imported(file);
    if (quantity === 'instructions_started') return instructions.length;
    if (quantity === 'retired') return benchmarks[0].instructions;
    const name =
      quantity === 'repeated_R'
        ? 'repeatedEnds'
        : quantity.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
    return benchmarks[0].counters[`kanata.${name}`];
  },

  async o3pipeview({ file, quantity }) {
    const { instructions, benchmarks } = await imported(file);
    const counter = (name) => benchmarks[0].counters[`o3pipeview.${name}`];
    const derived = {
      retired_macro_ops: benchmarks[0].instructions,
      first_cycle: instructions[0].fetch,
      last_cycle: instructions.findLast(({ flushed }) => !flushed).end,
      records_out_of_order: counter('outOfOrder'),
    };
    return (
      derived[quantity] ?? counter(quantity.replace(/_(.)/g, (_, letter) => letter.toUpperCase()))
    );
  },

  async simpoint({ file, section, quantity }) {
    if (file.includes('.bb')) {
      const { instructions, counters, segments } = await resultOf(file);
      if (section !== 'file') return segments[numberIn(section)].instructions;
      return {
        intervals: segments.length,
        distinct_blocks: counters['bbv.blocks'],
        total_count: instructions,
      }[quantity];
    }
    const values = byCluster(readFileSync(join(SAMPLES, file), 'utf8'));
    if (section !== 'file') return values.get(numberIn(section));
    return quantity === 'points' ? values.size : Number(sum([...values.values()]).toFixed(6));
  },
};

for (const [folder, find] of Object.entries(FINDERS)) {
  test(`every ${folder} sample has the values of EXPECTED.tsv`, async () => {
    const rows = rowsOf('EXPECTED.tsv').filter(({ file }) => file.startsWith(`${folder}/`));
    expect(rows.length).toBeGreaterThan(10);
    const wrong = [];
    for (const row of rows) {
      const found = await find(row);
      const isRefused = found === 'refused' && row.file.includes('cut-off');
      if (found !== row.value && found !== Number(row.value) && !isRefused) {
        wrong.push({ ...row, found });
      }
    }
    expect(wrong).toEqual([]);
  });
}

test('every sample is imported, or refused for a reason that is named', async () => {
  const folders = new Set(rowsOf('EXPECTED.tsv').map(({ file }) => file.split('/')[0]));
  expect([...folders].sort()).toEqual(Object.keys(FINDERS).sort());
  const entries = [...folders].flatMap((folder) =>
    readdirSync(join(SAMPLES, folder), { recursive: true, withFileTypes: true }),
  );
  const refused = [];
  for (const entry of entries.filter((candidate) => candidate.isFile())) {
    const file = relative(SAMPLES, join(entry.parentPath, entry.name));
    const { failures } = await imported(file);
    if (failures.length > 0) refused.push({ file, reason: /: it (.*?)[.:]/.exec(failures[0])[1] });
  }
  const kinds = [...groupBy(refused, ({ reason }) => reason)].map(([reason, own]) => [
    reason,
    [
      ...new Set(
        own.map(({ file }) => (/config|simpoint/.test(file) ? file.split('.').at(-1) : file)),
      ),
    ].sort(),
  ]);
  expect(Object.fromEntries(kinds)).toEqual({
    'is a configuration': ['ini', 'json'],
    'is empty': ['gem5/empty/stats.txt'],
    'stops before the "Region of Interest Statistics"': ['champsim/new-cut-off/out.txt'],
    'describes SimPoint slices and holds no results': ['simpoints', 'simpts', 'weights'],
  });
});

test("each gem5 core's cycles over its instructions are the CPI that gem5 printed", async () => {
  const rows = rowsOf('EXPECTED.tsv').filter(
    ({ file, quantity, value }) =>
      file.startsWith('gem5') && quantity === 'cpi' && Number(value) > 0,
  );
  for (const { file, section, value } of rows) {
    const { segments } = await resultOf(file, { dump: numberIn(section) });
    const cpis = segments
      .filter(({ dump }) => dump === numberIn(section))
      .map((segment) => cpiOf(segment)?.toFixed(6));
    expect(cpis, file).toContain(value);
  }
});

test('the gem5 pairs have their CPI, a stack that sums to it, and the parameter that differs', async () => {
  for (const pair of rowsOf('PAIRS.tsv')) {
    for (const side of ['reference', 'candidate']) {
      const { benchmarks, parameters } = await imported(pair[side], { dump: Number(pair.dump) });
      const [result] = benchmarks;
      expect(cpiOf(result).toFixed(6)).toBe(pair[`${side}_cpi`]);
      expect(sum(Object.values(stackOf(result.counters, cpiOf(result))))).toBeCloseTo(
        cpiOf(result),
        9,
      );
      expect(result.stackIsEstimate).toBe(true);
      const values = pair.parameter
        .split(' + ')
        .map((key) => parameters[`${key}.type`] ?? parameters[key]);
      expect(values.join(' + ')).toBe(pair[`${side}_value`]);
    }
  }
});

test('the three SimPoint slices give the weighted CPI of 0.7990', async () => {
  const folders = ['gem5/simpoint-0', 'gem5/simpoint-1', 'gem5/simpoint-2', 'simpoint/bootcamp'];
  const { benchmarks, weighted } = await importPaths(
    folders.map((folder) => join(SAMPLES, folder)),
  );
  expect(cpiOf(benchmarks[0])).toBeCloseTo(0.799, 4);
  expect(weighted).toMatchObject([
    { slices: 3, worst: { benchmark: 'simpoint-0', weight: 0.111111 } },
  ]);
});

test("perf's raw top-down events give the shares that perf itself printed", async () => {
  const stack = stackOf((await resultOf('perf/tma-metrics/out.txt')).counters, 100);
  expect(Object.values(stack).map((share) => share.toFixed(1))).toEqual([
    '30.2',
    '5.7',
    '49.4',
    '14.8',
  ]);
});
