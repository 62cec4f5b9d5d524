import { expect, test } from 'vitest';
import { measure } from '../../../analysis/measure/measure.ts';
import { probePrograms } from '../../../microbenchmarks/probes/probes.ts';
import { loadTarget } from '../../../server/targets/load.ts';
import { withSettings } from '../../../server/targets/target.ts';
import { applies } from '../../../simulator/parameters/schema.ts';
import { excluded, GEOMETRIES, LATENCIES, printedBy } from '../../support/measuring.ts';

/** These only draw curves, and take a third of the time. */
const BULK = /^probe-(chase|gather|scatter|update|pages|streams|branches|fetch(-jumps)?)$/;

function probe(target, quick = false) {
  const programs = probePrograms(target, quick).filter(({ name }) => !BULK.test(name));
  return printedBy(programs, target);
}

const valuesOf = (parameters, keys) =>
  Object.fromEntries(keys.map((key) => [key, parameters[key]?.value]));
const pick = (truth, keys) => Object.fromEntries(keys.map((key) => [key, truth[key]]));

async function expectMeasured(target, settings) {
  const changed = withSettings(target, settings);
  const truth = changed.parameters;
  const { parameters } = await measure(probe(changed));
  const keys = [...LATENCIES, ...GEOMETRIES, ...Object.keys(settings)].filter((key) =>
    applies(key, truth),
  );
  expect(valuesOf(parameters, keys)).toEqual(pick(truth, keys));
  expect(excluded(parameters, truth)).toEqual([]);
}

test('an out-of-order core with three caches is read from its console', () =>
  expectMeasured(loadTarget('xiangshan'), {
    'core.robSize': 160,
    'core.loadQueueSize': 48,
    'core.storeQueueSize': 24,
    'core.issueQueueSize': 40,
    'core.dispatchWidth': 3,
    'core.commitWidth': 4,
    'core.falseDependence': 'float',
    'units.mul.latency': 5,
    'units.div.count': 1,
    'branch.btbEntries': 512,
    'branch.rasEntries': 8,
    'l1d.size': 48 * 1024,
    'l1d.ways': 12,
    'l1d.mshrs': 6,
    'lsu.overlapBytes': 16,
    'dtlb.entries': 48,
  }));

test('an in-order core with small caches and jittery memory is read from its console', () =>
  expectMeasured(loadTarget('in-order'), {
    'core.issueOrder': 'in-order',
    'core.stallOn': 'miss',
    'units.div.earlyExit': 'quotient',
    'branch.predictor': 'bimodal',
    'l1i.size': 8192,
    'l1i.ways': 2,
    'l1d.size': 4096,
    'l1d.lineSize': 16,
    'l1d.writePolicy': 'write-through',
    'l1d.prefetcher': 'stride',
    'l2.size': 0,
    'memory.latency': 37,
    'memory.jitter': 4,
  }));

/** What the readings of widths, queues and MSHRs build on. */
const BASICS = /^probe-(replay|width|latency|division|throughput|fresh)/;

/** The probes that these keys need. */
const probesFor = (target, keys) =>
  probePrograms(target, false).filter(
    ({ name }) =>
      BASICS.test(name) ||
      (keys.some((key) => key.endsWith('Size')) && name.startsWith('probe-window')) ||
      (keys.some((key) => key.endsWith('mshrs')) &&
        /^probe-(mshrs|banks|cache|prefetch)/.test(name)),
  );

test.each([
  [
    'behind a scheduler that replays, and a prefetcher of the next line',
    'out-of-order',
    { 'core.replayQueueSize': 8, 'units.div.pipelined': true, 'l1d.prefetcher': 'next-line' },
    { 'core.robSize': 72, 'core.issueQueueSize': 20, 'l1d.mshrs': 6, 'l2.mshrs': 3 },
  ],
  [
    'in order, where only stores can fill the MSHRs',
    'in-order',
    { 'core.stallOn': 'miss', 'units.fdiv.latency': 50 },
    { 'core.robSize': 48, 'core.loadQueueSize': 12, 'l1d.mshrs': 16, 'l2.mshrs': 5 },
  ],
  [
    'in the outer caches, where a miss both prefetches and locks its set',
    'out-of-order',
    { 'l1d.prefetcher': 'next-line', 'l1d.locksSets': true, 'l1d.lineSize': 32 },
    { 'l1d.mshrs': 12, 'l2.mshrs': 4 },
  ],
  [
    'where a scheduler replays, and multiplies are too quick to follow a stall',
    'out-of-order',
    {
      'core.replayQueueSize': 12,
      'core.commitWidth': 1,
      'units.mul.latency': 1,
      'units.fmul.latency': 1,
    },
    { 'core.robSize': 64 },
  ],
  [
    'in order, where every slow unit stops the pipeline and only its own loads fill a queue',
    'in-order',
    {
      'core.stallOn': 'miss',
      'units.div.blocking': true,
      'units.fdiv.blocking': true,
      'l1d.latency': 6,
    },
    { 'core.loadQueueSize': 4 },
  ],
])('queues and MSHRs are read %s', async (_, preset, others, sizes) => {
  const target = withSettings(loadTarget(preset), { ...others, ...sizes });
  const programs = probesFor(target, Object.keys(sizes));
  const { parameters } = await measure(printedBy(programs, target));
  expect(valuesOf(parameters, Object.keys(sizes))).toEqual(sizes);
});

test.each([
  ['in-order', 'fetch', 2],
  ['out-of-order', 'commit', 4],
])(
  'on the %s core, a %s of one a cycle is not taken for the dispatch width',
  async (preset, stage, width) => {
    const target = loadTarget(preset, [`core.${stage}Width=1`]);
    const programs = probesFor(target, []);
    const { value, low } = (await measure(printedBy(programs, target))).parameters[
      'core.dispatchWidth'
    ];
    expect([null, width]).toContain(value);
    expect(low).toBeGreaterThan(1);
    expect(low).toBeLessThanOrEqual(width);
  },
);

test('a return stack is read although deep calls overflow the BTB as well', async () => {
  const target = loadTarget('in-order', [
    'branch.btbEntries=64',
    'branch.rasEntries=8',
    'core.frontendDepth=10',
  ]);
  const programs = probePrograms(target, false).filter(({ name }) => name === 'probe-returns');
  const { parameters } = await measure(printedBy(programs, target));
  expect(parameters['branch.rasEntries'].value).toBe(8);
  expect(excluded(parameters, target.parameters)).toEqual([]);
});

test('a core with no cache is seen to have none', async () => {
  const target = loadTarget('in-order', [
    'l1d.size=0',
    'l2.size=0',
    'memory.latency=3',
    'memory.interval=0',
  ]);
  const { parameters } = await measure(probe(target, true));
  expect(parameters['l1d.size'].value).toBe(0);
  expect(excluded(parameters, target.parameters)).toEqual([]);
});
