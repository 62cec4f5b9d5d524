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

/** The queues, MSHRs and caches, and what their readings build on. */
const BUFFER_PROBES =
  /^probe-(window|mshrs|banks|replay|width|latency|division|throughput|fresh|cache|prefetch)/;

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
])('queues and MSHRs are read %s', async (_, preset, others, sizes) => {
  const target = withSettings(loadTarget(preset), { ...others, ...sizes });
  const programs = probePrograms(target, false).filter(({ name }) => BUFFER_PROBES.test(name));
  const { parameters } = await measure(printedBy(programs, target));
  expect(valuesOf(parameters, Object.keys(sizes))).toEqual(sizes);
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
