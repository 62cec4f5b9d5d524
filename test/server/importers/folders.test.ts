import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cpiOf } from '../../../analysis/vocabulary/run.ts';
import { namesFromPaths } from '../../../server/importers/path-names.ts';
import { EXAMPLES, gem5Core, gem5Dump, lines } from './examples.ts';
import { folderOf, importPaths, timesOf } from './support.ts';

const stats = (cycles, instructions = 1000) => gem5Dump(gem5Core(cycles, instructions));
const importTree = (files, options) => importPaths([folderOf(files)], options);
const namesOf = ({ benchmarks }) => benchmarks.map(({ benchmark }) => benchmark);

test.each([
  ['rtl/mcf/simulator_err.txt', 'rtl/gcc/simulator_err.txt'],
  ['gem5/v2/mcf/m5out/stats.txt.gz', 'gem5/v2/gcc/m5out/stats.txt'],
  ['out/mcf.txt', 'out/gcc.log.xz'],
  ['out/mcf_stats.txt', 'out/m5out-gcc/stats.txt'],
  ['a/mcf/my-core.dat', 'a/gcc/my-core.dat'],
  [
    'results/mcf.champsimtrace.xz-bimodal-lru-1core.txt',
    'results/gcc.champsimtrace.xz-bimodal-lru-1core.txt',
  ],
])('%s and %s are called mcf and gcc', (...paths) => {
  expect(namesFromPaths(paths)).toEqual(['mcf', 'gcc']);
  expect(namesFromPaths(paths.slice(0, 1))[0]).toMatch(/^(mcf|my-core.dat)$/);
});

test('a pattern overrides the names, as a template or a regular expression', async () => {
  const files = { 'mcf_rob64/stats.txt': stats(1), 'gcc_rob64/stats.txt': stats(2) };
  for (const pattern of ['{benchmark}_*/stats.txt', '([a-z]+)_rob']) {
    expect(namesOf(await importTree(files, { pattern }))).toEqual(['gcc', 'mcf']);
  }
  await expect(importTree(files, { pattern: '(' })).rejects.toThrow(/--pattern is not valid/);
});

test('one bad file among a thousand is named, and the rest are imported', async () => {
  const files = Array.from({ length: 1000 }, (_, i) => [
    `b${i}/stats.txt`,
    i === 617 ? 'Segmentation fault\n' : stats(i),
  ]);
  const { benchmarks, failures } = await importTree(Object.fromEntries(files));
  expect(benchmarks).toHaveLength(999);
  expect(failures).toEqual([
    expect.stringMatching(/b617.stats\.txt: it holds no results in a known format/),
  ]);
});

test('other files in a folder are skipped, and a loop of links ends', async () => {
  const folder = folderOf({
    'a/stats.txt': stats(5),
    'a/simout': 'hello\n',
    'README.md': EXAMPLES.bench,
  });
  symlinkSync(folder, join(folder, 'a/loop'));
  const imported = await importPaths([folder]);
  expect(imported).toMatchObject({
    failures: [],
    warnings: [expect.stringMatching(/Skipped 1 file .*simout/)],
  });
  expect(namesOf(imported)).toEqual(['a']);
});

test('a trace joins the counters beside it, whose time it leaves alone', async () => {
  const imported = await importTree({
    'mcf/stats.txt': stats(1200),
    'mcf/pipe.out': EXAMPLES.o3pipeview,
  });
  expect(timesOf(imported)).toEqual([['mcf', 1200, 1000]]);
  expect(imported.loads).toMatchObject([{ benchmark: 'mcf' }]);
});

test("a name that several files use gets each file's name, and a repeat gets a number", async () => {
  const imported = await importTree({
    'a.log': EXAMPLES.bench,
    'b.log': EXAMPLES.bench + EXAMPLES.bench,
  });
  expect(namesOf(imported)).toEqual(['a/sieve', 'b/sieve', 'b/sieve#2']);
});

/** Slices with a CPI of 1 and 3, of unequal length, whose weights are 0.6 and 0.2. */
const slices = (first, second) => ({
  [`${first}/stats.txt`]: stats(1000),
  [`${second}/stats.txt`]: stats(6000, 2000),
});
const SIMPOINT = {
  'mcf/mcf.simpoints': lines('70 0', '40 1', '90 3'),
  'mcf/mcf.weights': lines('0.2 0', '0.6 1', '0.2 3'),
};

test.each(
  Object.entries({
    "in XiangShan's folder names": [slices('mcf_40_0.6', 'mcf_70_0.2')],
    "in gem5's checkpoint names": [
      slices(
        'mcf/cpt.simpoint_00_inst_400_weight_0.600000_interval_10_warmup_0',
        'mcf/cpt.simpoint_01_inst_700_weight_0.200000_interval_10_warmup_0',
      ),
    ],
    "in XiangShan's JSON": [
      {
        ...slices('mcf_40', 'mcf_70'),
        'w.json': '{"mcf": {"insts": "9", "points": {"40": "0.6", "70": "0.2", "90": "0.2"}}}',
      },
    ],
    'by interval': [{ ...slices('mcf/40', 'mcf/70'), ...SIMPOINT }],
    'by order': [{ ...slices('mcf/simpoint0-run', 'mcf/simpoint1-run'), ...SIMPOINT }],
    'by cluster': [{ ...slices('mcf/1', 'mcf/0'), ...SIMPOINT }, { slicesBy: 'cluster' }],
    "in a table's column": [
      {
        't.csv': lines(
          'benchmark,weight,cycles,instructions',
          'mcf,0.6,1000,1000',
          'mcf,0.2,6000,2000',
        ),
      },
    ],
  }),
)('weights %s combine slices by their CPI', async (_, [files, options]) => {
  const { benchmarks, weighted, warnings } = await importTree(
    { ...files, 'xz/stats.txt': stats(9) },
    options,
  );
  expect(warnings).toEqual([]);
  expect(benchmarks.map(({ slice }) => slice?.of)).toEqual([undefined, 'mcf', 'mcf', undefined]);
  expect(cpiOf(benchmarks[0])).toBeCloseTo((0.6 * 1 + 0.2 * 3) / 0.8, 12);
  expect(weighted).toMatchObject([
    { benchmark: 'mcf', weightCovered: 0.8, worst: { cpi: 3, weight: 0.2 } },
  ]);
});

test('weights that fit no slice are reported', async () => {
  const { weighted, warnings } = await importTree({ ...slices('mcf/41', 'mcf/70'), ...SIMPOINT });
  expect(weighted).toEqual([]);
  expect(warnings).toEqual([expect.stringMatching(/mcf\.weights: No benchmark is numbered like/)]);
});
