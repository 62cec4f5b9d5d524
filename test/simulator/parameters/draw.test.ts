import { expect, test } from 'vitest';
import { drawParameters, drawWellFormed, usefulSizes } from '../../../simulator/parameters/draw.ts';
import { BUFFERS } from '../../../simulator/parameters/in-flight.ts';
import { applies, entryOf } from '../../../simulator/parameters/schema.ts';

const cores = Array.from({ length: 3000 }, (_, seed) => drawWellFormed(seed));

test('a well-formed core differs from the independent draw only in its queues and MSHRs', () => {
  const queuesOf = (core) => Object.fromEntries(BUFFERS.map((key) => [key, core[key]]));
  for (const [seed, core] of cores.slice(0, 20).entries()) {
    expect({ ...drawParameters(seed), ...queuesOf(core) }).toEqual(core);
  }
});

test('out of order, no queue is larger than the ROB', () => {
  const queues = ['issue', 'load', 'store'].map((name) => `core.${name}QueueSize`);
  const larger = cores
    .filter((core) => core['core.issueOrder'] === 'out-of-order')
    .filter((core) => queues.some((key) => core[key] > core['core.robSize']));
  expect(larger).toEqual([]);
});

test.each(BUFFERS.slice(0, 5))('cores that use %s have each of its searched sizes', (key) => {
  const using = cores.filter((core) => applies(key, core) && usefulSizes(key, core).length > 0);
  expect(new Set(using.map((core) => core[key]))).toEqual(new Set(entryOf(key).search));
});

test('behind the most MSHRs, an outer cache can have as many', () => {
  const core = {
    ...cores[0],
    ...{ 'core.issueOrder': 'out-of-order', 'core.replayQueueSize': 0, 'l1d.blocking': false },
    ...{ 'core.robSize': 256, 'core.loadQueueSize': 80, 'l1d.mshrs': 32, 'l2.mshrs': 32 },
    ...{ 'l2.size': 2 ** 20, 'l3.size': 2 ** 22, 'l3.fillBytes': 0 },
    ...{ 'memory.latency': 200, 'memory.interval': 1 },
  };
  for (const key of ['l2.mshrs', 'l3.mshrs']) {
    expect(usefulSizes(key, core)).toEqual(entryOf(key).search);
  }
});
