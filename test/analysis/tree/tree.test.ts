import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attributionOf } from '../../../analysis/tree/attribution.ts';
import { descendants } from '../../../analysis/tree/compiled.ts';
import { parseTreeExtension } from '../../../analysis/tree/extension.ts';
import { shapleySlopes } from '../../../analysis/tree/shapley.ts';
import { Tree } from '../../../analysis/tree/tree.ts';
import { COUNTER_NAMES } from '../../../analysis/vocabulary/counters.ts';
import { timed } from '../runs.ts';

const nodeIn = (root, name) => descendants(root).find(({ node }) => node === name);
const sides = (reference, candidate) => ({ reference, candidate });

test("a factor's Shapley value is its change times the mean of the other factor", () => {
  expect(shapleySlopes('*', [sides(2, 4), sides(10, 30)])).toEqual([20, 3]);
});

test('under a max, a child gets only what it adds in some order', () => {
  // First, 4 → 9 lifts the max from 6 to 9; second, from 7 to 9: 2.5 on average, over a change of 5.
  expect(shapleySlopes('max', [sides(4, 9), sides(6, 7)])).toEqual([0.5, 0.5]);
});

/** A one-wide core with 1,000 mispredictions, each 10 cycles of wrong path and 48 entries to walk. */
function mispredicting(walkWidth, bubble = 8) {
  const walk = 48 / walkWidth;
  const restart = Math.max(walk, bubble);
  return timed(100_000 + 1000 * (10 + restart), {
    'slots.retiring': 100_000,
    'slots.badSpeculation.flushed': 10_000,
    'slots.badSpeculation.redirect': 1000 * bubble,
    'slots.badSpeculation.recovery': 1000 * (restart - bubble),
    'branch.mispredicts': 1000,
    'branch.resolveCycles': 10_000,
    'recovery.walked': 48_000,
    'recovery.cycles': 1000 * walk,
    'recovery.bubbleCycles': 1000 * bubble,
  });
}

test('a slow walk takes the whole gap, and the tree says where a faster one stops helping', () => {
  const root = new Tree().explain(sides(mispredicting(12), mispredicting(2)));
  const { gap, unexplained } = attributionOf(root);
  expect(gap).toEqual([{ node: 'badSpeculation.recovery.width', cpi: expect.closeTo(0.16) }]);
  expect(unexplained).toBeCloseTo(0);
  const { masked } = nodeIn(root, 'badSpeculation.restart');
  expect(masked.candidate).toMatchObject({
    node: 'badSpeculation.bubble',
    slack: 16,
    cpi: expect.closeTo(0.16),
  });
  expect(masked.candidate.breakEven).toContainEqual({
    node: 'badSpeculation.recovery.width',
    value: expect.closeTo(6),
  });
  expect(masked.reference).toMatchObject({ node: 'badSpeculation.recovery', slack: 4 });
});

test('a masked walk gets no blame', () => {
  const root = new Tree().explain(sides(mispredicting(24), mispredicting(8)));
  expect(attributionOf(root).gap).toEqual([]);
});

test('with cycles alone the gap is unexplained, and the tree names the counters that it needs', () => {
  const root = new Tree().explain(sides(timed(100_000), timed(150_000)));
  expect(attributionOf(root)).toEqual({ gap: [], unexplained: 0.5 });
  expect(root.needs).toContain('stack.retiring');
});

const count = fc.oneof(
  { weight: 8, arbitrary: fc.integer({ min: 1, max: 100_000 }) },
  fc.constant(0),
);
const absentPrefixes = fc.subarray(
  ['l3.', 'l2', 'recovery.', 'slots.frontend', 'slots.backend.memory.', 'units.', 'memory.'],
  { maxLength: 2 },
);
const benchmark = fc
  .tuple(
    fc.integer({ min: 20_000, max: 900_000 }),
    fc.tuple(...COUNTER_NAMES.map(() => count)),
    absentPrefixes,
  )
  .map(([cycles, values, absent]) => {
    const entries = COUNTER_NAMES.map((name, index) => [name, values[index]]);
    return timed(
      cycles,
      Object.fromEntries(
        entries.filter(([name]) => !absent.some((prefix) => name.startsWith(prefix))),
      ),
    );
  });
const tree = new Tree();
const forAnyPair = (check) =>
  fc.assert(fc.property(benchmark, benchmark, check), { seed: 5, numRuns: 150 });
/** Random counters give huge parts that cancel, so rounding is judged against the largest. */
const toleranceOf = (root) =>
  1e-6 * Math.max(1, ...descendants(root).map(({ cpi }) => Math.abs(cpi)));

test("the leaves' parts and the remainders add up to the gap, whatever the counters", () => {
  forAnyPair((reference, candidate) => {
    const root = tree.explain(sides(reference, candidate));
    const { gap, unexplained } = attributionOf(root);
    const parts = gap.reduce((total, { cpi }) => total + cpi, 0);
    const remainders = descendants(root).reduce(
      (total, { remainder }) => total + (remainder?.cpi ?? 0),
      0,
    );
    const expected = (candidate.cycles - reference.cycles) / 100_000;
    expect(Math.abs(parts + remainders - expected)).toBeLessThan(toleranceOf(root));
    expect(Math.abs(unexplained - remainders)).toBeLessThan(toleranceOf(root));
  });
});

test('swapping the sides negates every part', () => {
  forAnyPair((one, other) => {
    const root = tree.explain(sides(one, other));
    const [nodes, swapped] = [descendants(root), descendants(tree.explain(sides(other, one)))];
    expect(swapped.map(({ node }) => node)).toEqual(nodes.map(({ node }) => node));
    const worst = Math.max(...nodes.map(({ cpi }, index) => Math.abs(cpi + swapped[index].cpi)));
    expect(worst).toBeLessThan(toleranceOf(root));
  });
});

test("a user's nodes and metrics read raw counters and take their part of the gap", () => {
  const extension = parseTreeExtension({
    metrics: {
      'replays per kilo': '1000 * replayRate',
      replayRate: '"lsu-replays" / instructions',
    },
    nodes: [
      {
        parent: 'cpi',
        node: 'replays',
        operator: '*',
        children: [
          { node: 'replays.rate', formula: 'replayRate' },
          { node: 'replays.cost', formula: 20 },
        ],
      },
    ],
  });
  const own = new Tree(extension);
  const pair = sides(
    timed(100_000, { 'lsu-replays': 100 }),
    timed(130_000, { 'lsu-replays': 1100 }),
  );
  expect(attributionOf(own.explain(pair))).toEqual({
    gap: [{ node: 'replays.rate', cpi: expect.closeTo(0.2) }],
    unexplained: expect.closeTo(0.1),
  });
  expect(own.metrics(pair)[0]).toEqual({ metric: 'replays per kilo', reference: 1, candidate: 11 });
});

const leaves = (length) =>
  Array.from({ length }, (_, index) => ({ node: `n${index}`, formula: 1 }));

test.each([
  [{ metrics: { a: 'b', b: 'a + 1' } }, /reads itself: a → b → a/],
  [{ nodes: [{ parent: 'memroy', node: 'x', formula: 1 }] }, /Did you mean "memory"/],
  [{ nodes: [{ parent: 'cpi', node: 'core', formula: 1 }] }, /are called "core"/],
  [{ nodes: [{ parent: 'cpi', node: 'x' }] }, /needs a formula or children/],
  [
    { nodes: [{ parent: 'cpi', node: 'x', operator: '*', children: leaves(9) }] },
    /more than 8 children/,
  ],
  [{ nodes: [{ parent: 'cpi', node: 'x', children: leaves(600) }] }, /more than 500/],
  [{ metric: {} }, /"metric"/],
])('a bad tree file is refused with the cause (%#)', (content, message) => {
  expect(() => parseTreeExtension(content)).toThrow(message);
});
