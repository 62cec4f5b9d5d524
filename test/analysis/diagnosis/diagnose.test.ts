import { expect, test } from 'vitest';
import { diagnose } from '../../../analysis/diagnosis/diagnose.ts';
import { resultOf } from '../../support/results.ts';
import { runsOf, timed } from '../runs.ts';

const componentsOf = (...sides) =>
  diagnose(runsOf(...sides)).findings.map(({ component }) => component);

/** A one-wide core that stalls 15 cycles on a misprediction and for the whole of each multiply. */
function core({ mispredicts = 1000, multiply = 3 } = {}, counters = {}) {
  const slots = {
    'slots.retiring': 100_000,
    'slots.badSpeculation.redirect': 15 * mispredicts,
    'slots.backend.core.mul': 10_000 * multiply,
  };
  return timed(
    Object.values(slots).reduce((total, count) => total + count),
    {
      ...slots,
      'branch.mispredicts': mispredicts,
      'units.mul.instructions': 10_000,
      'units.mul.cycles': 10_000 * multiply,
      ...{ 'l1d.accesses': 30_000, 'l1d.hits': 29_000, 'l1d.misses': 1000 },
      ...counters,
    },
  );
}

test('identical runs give no finding, even where both break an identity', () => {
  expect(componentsOf(core(), core())).toEqual([]);
  const miscounted = core({}, { 'l1d.misses': 5000 });
  const { findings, limits } = diagnose(runsOf(miscounted, miscounted));
  expect(findings).toEqual([]);
  expect(limits[0]).toMatch(/Both sides break an identity/);
});

test('a finding has the CPI that its cause explains, with its sign', () => {
  const [slower] = diagnose(runsOf(core(), core({ multiply: 5 }))).findings;
  expect(slower).toMatchObject({
    component: 'execute',
    aspect: 'latency',
    cpi: expect.closeTo(0.2),
  });
  expect(slower.evidence[0]).toBe('The multiply latency rose from 3 to 5 cycles.');
  expect(diagnose(runsOf(core({ multiply: 5 }), core())).findings[0].cpi).toBeCloseTo(-0.2);
});

test('two errors that cancel exactly are both reported', () => {
  const { findings } = diagnose(runsOf(core({ mispredicts: 3000 }), core({ multiply: 6 })));
  expect(findings).toMatchObject([
    { component: 'execute', cpi: expect.closeTo(0.3), cancels: 'branch-predictor' },
    { component: 'branch-predictor', cpi: expect.closeTo(-0.3), cancels: 'execute' },
  ]);
});

test.each([
  ['a checksum', { checksum: 'beef' }],
  ['an instruction count', { instructions: 120_000 }],
])('%s that differs is the only finding for its benchmark', (_, fields) => {
  const reference = { ...core(), checksum: '0000cafe' };
  expect(componentsOf(reference, { ...core({ multiply: 9 }), ...fields })).toEqual(['workload']);
  expect(componentsOf(reference, { ...reference, checksum: 'CAFE' })).toEqual([]);
});

test.each([
  ['a broken identity', { 'l1d.misses': 5000 }, /l1d.hits \+ l1d.misses is 34,000/],
  ['a stack that does not sum', { 'slots.backend.core.mul': 0 }, /stack does not sum/],
  [
    'a counter that is zero throughout',
    { 'l1d.accesses': 0, 'l1d.hits': 0, 'l1d.misses': 0 },
    /zero throughout/,
  ],
  [
    'a count that differs while the time does not',
    { 'branch.mispredicts': 2000 },
    /the time is the same/,
  ],
])('%s is a finding about the counters', (_, counters, summary) => {
  expect(diagnose(runsOf(core(), core({}, counters))).findings).toMatchObject([
    { component: 'counters', summary: expect.stringMatching(summary) },
  ]);
});

test('slots with no cause on one side are a finding about the counters', () => {
  const known = core({ multiply: 9 }, { 'slots.backend.memory.l1': 0, 'slots.backend': 0 });
  const other = core(
    { multiply: 9 },
    { 'slots.backend.memory.l1': 0, 'slots.backend.core.mul': 0, 'slots.backend': 90_000 },
  );
  expect(diagnose(runsOf(known, other)).findings[0].summary).toMatch(/no cause but "other"/);
});

test('parameters are shown beside the findings, and do not make any', () => {
  const runs = runsOf(core(), core());
  runs.reference.parameters = { 'core.robSize': 256 };
  runs.candidate.parameters = { 'core.robSize': 16 };
  expect(diagnose(runs)).toMatchObject({
    findings: [],
    parameters: [{ parameter: 'core.robSize', reference: 256, candidate: 16 }],
  });
});

const cyclesOnly = (times) =>
  Object.entries(times).map(([name, cycles]) => resultOf(name, { cycles }));

test('with cycles alone, the probes that disagree name the component', () => {
  const times = { 'chain.mul.96': 3000, 'pages.256': 5000, 'jumps.64': 2000, sieve: 9000 };
  expect(componentsOf(cyclesOnly(times), cyclesOnly({ ...times, 'pages.256': 9000 }))).toEqual([
    'tlb',
  ]);
  const { findings, limits } = diagnose(
    runsOf(cyclesOnly(times), cyclesOnly({ ...times, sieve: 18_000 })),
  );
  expect(findings).toEqual([]);
  expect(limits[0]).toMatch(/sieve is off by 100%/);
});

test("against cycles alone, the gap is fitted to the other side's stack", () => {
  const mixes = [
    [500, 1],
    [4000, 2],
    [2000, 8],
    [100, 5],
  ];
  const model = mixes.map(([mispredicts, multiply], index) => ({
    ...core({ mispredicts, multiply }),
    benchmark: `b${index}`,
  }));
  const rtl = model.map((result, index) => ({
    ...result,
    cycles: result.cycles + 10 * mixes[index][0],
    counters: {},
  }));
  expect(diagnose(runsOf(rtl, model)).findings).toMatchObject([
    { component: 'branch-predictor', confidence: 'low', cpi: expect.closeTo(-0.165) },
  ]);
});
