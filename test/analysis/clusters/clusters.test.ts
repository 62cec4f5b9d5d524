import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clusterLoads, inferWindow } from '../../../analysis/clusters/clustering.ts';
import { clusterBenchmark, clusterReport } from '../../../analysis/clusters/report.ts';
import { loadsOf, timed } from '../runs.ts';

const membersOf = (rows, window) => [...clusterLoads(loadsOf(rows), window).membership];

test('a load joins if it is in the window and in flight with the head, even if it issued first', () => {
  const head = [0, 100, 300];
  expect(membersOf([head, [1, 50, 250], [2, 299, 500], [64, 120, 320]], 64)).toEqual([0, 0, 0, 0]);
  expect(membersOf([head, [1, 0, 100], [2, 300, 500], [65, 120, 320]], 64)).toEqual([0, 1, 2, 2]);
});

test('a load that does not join stays for the next round', () => {
  expect(
    membersOf(
      [
        [0, 0, 200],
        [1, 200, 400],
        [2, 10, 210],
        [3, 210, 410],
      ],
      64,
    ),
  ).toEqual([0, 1, 0, 1]);
});

test('each load is in exactly one cluster: that of the first head that admits it', () => {
  const load = fc.tuple(fc.integer({ min: 1, max: 20 }), fc.nat(400), fc.nat(200));
  const property = fc.property(
    fc.array(load, { maxLength: 60 }),
    fc.integer({ min: 1, max: 200 }),
    (steps, window) => {
      let sequence = 0;
      const rows = steps.map(([step, delay, latency]) => {
        sequence += step;
        return [sequence, sequence + delay, sequence + delay + latency];
      });
      const expected = [];
      for (let left = rows; left.length > 0; ) {
        const [[first, issue, response]] = left;
        const members = left.filter(
          (row) =>
            row[0] === first || (row[0] <= first + window && row[1] < response && row[2] > issue),
        );
        expected.push(members);
        left = left.filter((row) => !members.includes(row));
      }
      const { clusters, membership } = clusterLoads(loadsOf(rows), window);
      expect(
        clusters.map((_, index) => rows.filter((_, row) => membership[row] === index)),
      ).toEqual(expected);
      expect(clusters.reduce((total, { mlp }) => total + mlp, 0)).toBe(rows.length);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test('the inferred window is the furthest that a load ran ahead of one in flight', () => {
  expect(
    inferWindow(
      loadsOf([
        [0, 0, 200],
        [40, 10, 210],
        [90, 150, 350],
        [400, 360, 500],
      ]),
    ),
  ).toBe(90);
});

/** Fifty bursts of four loads, which overlap except in the burst that is `serial`. */
function bursts(serial, result = {}, offset = 0) {
  const rows = Array.from({ length: 200 }, (_, index) => {
    const [burst, load] = [index >> 2, index & 3];
    const issue = 1000 * burst + load * (burst === serial ? 200 : 1);
    return [offset + 500 * burst + 10 * load, issue, issue + 200, 0x1000 + 4 * load];
  });
  return { result: timed(50_000, {}, result), loads: loadsOf(rows), robSize: 128 };
}

const SERIAL_BURST = {
  pc: '0x1000',
  firstInstruction: 3500,
  lastInstruction: 3530,
  mlp: 1,
  expectedMlp: 4,
};

test('against a reference, the cluster that lost most comes first', () => {
  const report = clusterReport([clusterBenchmark(bursts(7), bursts(null))]);
  expect(report).toMatchObject({ matched: 1, anomalies: [SERIAL_BURST] });
});

test('without a reference, a cluster far below its group is found', () => {
  const report = clusterReport([clusterBenchmark(bursts(7), null)]);
  expect(report).toMatchObject({ matched: null, anomalies: [SERIAL_BURST] });
  expect(clusterBenchmark(bursts(null), null).anomalies).toEqual([]);
});

test('a PC whose MLP has two peaks is flagged', () => {
  const rows = Array.from({ length: 40 }, (_, turn) => {
    const second = 1000 * turn + (turn % 2 ? 200 : 1);
    return [
      [500 * turn, 1000 * turn, 1000 * turn + 200, 0x1000],
      [500 * turn + 2, second, second + 200, 0x1008],
    ];
  });
  const { summary, anomalies } = clusterBenchmark(
    { ...bursts(null), loads: loadsOf(rows.flat()) },
    null,
  );
  expect(summary.groups[0]).toMatchObject({ pc: '0x1000', peaks: [1, 2] });
  expect(anomalies).toHaveLength(20);
  expect(anomalies[0]).toMatchObject({
    firstInstruction: 500,
    lastInstruction: 502,
    expectedMlp: 2,
  });
});

test('timed regions that start at different counts are matched from their starts', () => {
  const region = (first) => ({ firstInstruction: first, lastInstruction: first + 30_000 });
  const report = clusterReport([
    clusterBenchmark(bursts(7, region(100), 100), bursts(null, region(93), 93)),
  ]);
  expect(report).toMatchObject({ matched: 1, anomalies: [{ firstInstruction: 3600 }] });
});
