import { expect, test } from 'vitest';
import { mlpReport } from '../../../analysis/mlp/report.ts';
import { timed } from '../runs.ts';

const SPREAD = [0, 100, 200, 400, 200, 100];
const CAPPED = [0, 100, 900];

const withMlp = (l1d, l2, counters = {}) =>
  timed(
    200_000,
    { 'lsu.waitCycles': 0, 'l1d.mshrWaitCycles': 0, ...counters },
    { histograms: { 'mlp.l1d': l1d, 'mlp.l2': l2, 'mlp.memory': l2 } },
  );

const verdictsOf = ({ checklist }) =>
  Object.fromEntries(checklist.map(({ suspect, verdict }) => [suspect, verdict]));

test('a histogram piled against a ceiling at the L2 clears the core and points to the L1 MSHRs', () => {
  const report = mlpReport({
    reference: withMlp(SPREAD, SPREAD),
    candidate: withMlp(SPREAD, CAPPED, { 'l1d.mshrWaitCycles': 90_000 }),
  });
  expect(report.firstDifference).toBe('l2');
  expect(report.levels[1]).toMatchObject({
    reference: { mean: 3, ceiling: null },
    candidate: { mean: 1.9, ceiling: 2 },
  });
  expect(verdictsOf(report)).toMatchObject({
    'window size': 'cleared',
    'memory-dependence speculation': 'cleared',
    'L1D MSHRs': 'likely',
    'L2 throughput': 'possible',
    'DRAM parallelism': 'unknown',
  });
});

test('MLP lost already at the L1, with loads waiting for stores, points to dependence speculation', () => {
  const report = mlpReport({
    reference: withMlp(SPREAD, SPREAD),
    candidate: withMlp(CAPPED, CAPPED, { 'lsu.waitCycles': 90_000 }),
  });
  expect(report.firstDifference).toBe('l1d');
  expect(verdictsOf(report)).toMatchObject({
    'memory-dependence speculation': 'likely',
    'L1D MSHRs': 'cleared',
  });
});

test('the CPI bound and the window that the latencies call for follow their formulas', () => {
  const side = withMlp(SPREAD, SPREAD, {
    'slots.retiring': 6 * 200_000,
    'l1d.misses': 3000,
    'l1d.missCycles': 3000 * 200,
    ...{
      'l1d.hits': 10,
      'l1d.hitCycles': 40,
      'l2.hits': 10,
      'l2.hitCycles': 140,
      'l3.hits': 10,
      'l3.hitCycles': 260,
    },
    ...{ 'dtlb.misses': 10, 'dtlb.missCycles': 200 },
  });
  const { bound, window } = mlpReport(
    { reference: side, candidate: side },
    { reference: 256, candidate: 400 },
  );
  // 1,000 intervals of 100 instructions.
  expect(bound.reference.minCpi).toBeCloseTo((1000 * (200 + 100 / 6)) / 100_000);
  expect(window.reference).toMatchObject({
    level: 'l3',
    withTlbHit: 264,
    withWalk: 384,
    fallsShort: true,
  });
  expect(window.candidate.fallsShort).toBe(false);
});
