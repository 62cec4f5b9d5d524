import { expect, test } from 'vitest';
import { sum } from '../../../analysis/compare/statistics.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { resolveParameters } from '../../../simulator/parameters/resolve.ts';
import { Player } from '../../../simulator/sampling/player.ts';
import { profileBlocks } from '../../../simulator/sampling/profile.ts';
import { NotWorthwhile, timeSlices } from '../../../simulator/sampling/warm-up.ts';
import { linuxProgram } from '../../support/programs.ts';
import { PLAIN } from '../timing.ts';

const playerOf = (lines, stdin) =>
  new Player(readElf(linuxProgram(`${lines}\n li a0, 0`), 'test.elf'), {
    platform: NAMED_PLATFORMS.linux,
    stdin,
  });
const optionsOf = (settings = {}) => ({
  name: 'test',
  parameters: resolveParameters(PLAIN, settings),
  platform: NAMED_PLATFORMS.linux,
});

/** After 2 instructions, 10,000 turns of 2; then after 1 more, 8,192 turns of 3; then 3. */
const TWO_LOOPS = playerOf(
  'li t0, 10000\n 1: addi t0, t0, -1\n bnez t0, 1b\n nop\n 2: addi t0, t0, 1\n srli t1, t0, 13\n beqz t1, 2b',
);

test('an exact profile gives each block its instructions, and each interval its length', () => {
  const { vectors, instructions } = profileBlocks(TWO_LOOPS, optionsOf(), {
    interval: 15_000,
    exact: true,
  });
  expect(instructions).toBe(2 + 20_000 + 1 + 3 * 8192 + 3);
  expect([...vectors[0]]).toEqual([[1, 15_000]]);
  const counts = [...vectors[1].values()];
  expect(counts.slice(0, 2)).toEqual([5002, 9997]);
  expect(counts.reduce((sum, count) => sum + count)).toBe(15_000);
});

test('a profile that only looks now and then finds about the same shares', () => {
  const player = playerOf(
    'li t0, 4150000\n 1: addi t0, t0, -1\n bnez t0, 1b\n li t0, 1000000\n 2: addi t0, t0, -1\n bnez t0, 2b',
  );
  const { vectors } = profileBlocks(player, optionsOf(), { interval: 1e6 });
  expect([...vectors[8].values()].reduce((sum, count) => sum + count)).toBe(1e6);
  expect(vectors[8].get(1) / 1e6).toBeCloseTo(0.3, 2);
});

test('a bookmark brings back registers, memory, the heap and the place in a file', () => {
  const player = playerOf(
    `
    li a0, 0\n li a7, 214\n ecall\n mv s0, a0\n addi a0, a0, 2047\n ecall
    li a0, 0\n mv a1, s0\n li a2, 1\n li a7, 63\n ecall
    ld t0, 8(s0)\n lbu t1, 0(s0)\n add s1, t0, t1\n sd s1, 8(s0)`,
    Uint8Array.of(7, 9),
  );
  player.advanceTo(1);
  const back = player.bookmark();
  const finish = () => {
    player.advanceTo(Infinity);
    return [player.position, ...player.machine.hart.wide];
  };
  const first = finish();
  back();
  expect([player.position, player.hasExited]).toEqual([1, false]);
  expect(finish()).toEqual(first);
  expect(player.machine.hart.wide[9]).toBe(7n);
});

test('after a first pass, going anywhere gives the registers and memory of going straight there', () => {
  const source = `la s0, buffer\n li s1, 0xfff8\n li t0, 12000000
    1: and t1, t0, s1\n add t1, t1, s0\n ld t2, 0(t1)\n add s2, s2, t2\n sd t0, 0(t1)\n addi t0, t0, -1\n bnez t0, 1b
    .bss\n .balign 4096\n buffer: .zero 0x10000\n .text`;
  const [jumping, straight] = [playerOf(source), playerOf(source)];
  profileBlocks(jumping, optionsOf(), {});
  const stateOf = ({ position, machine }) => [position, ...machine.hart.wide];
  const places = [5, 2_500_001, 41_000_000, 83_999_999];
  const expected = places.map((place) => {
    straight.advanceTo(place);
    return stateOf(straight);
  });
  for (const index of [3, 1, 2, 0, 2]) {
    jumping.waymarks.prepare(places[index] - 3, 0);
    jumping.waymarks.seek(places[index]);
    expect(stateOf(jumping)).toEqual(expected[index]);
  }
});

/** Walks so many lines again and again, with one dependent load in each seven instructions. */
const walker = (lines) =>
  playerOf(`
    la s0, buffer\n li s1, ${64 * lines - 1}\n li t0, 200000
  1:add t2, s0, t1\n ld t3, 0(t2)\n add t1, t1, t3\n addi t1, t1, 64\n and t1, t1, s1\n addi t0, t0, -1\n bnez t0, 1b
    .bss\n .balign 4096\n buffer: .zero ${64 * lines}\n .text`);
const SLICE = { name: 'slice', interval: 0, weight: 1, start: 700_000, end: 707_000 };
const LADDER = [4000, 16_000, 64_000, 256_000];
const timeOn = (player, options, slices) => timeSlices(player, options, slices, LADDER);

test.each(['detailed', 'fast'])(
  'on the %s engine, a warm-up grows until it has covered the working set',
  (engine) => {
    const options = optionsOf({ engine, 'l1d.size': '1MiB' });
    const [small, large] = [256, 8192].map(
      (lines) => timeOn(walker(lines), options, [SLICE])[0].slice,
    );
    expect([small.warmUp, large.warmUp]).toEqual([4000, 64_000]);
    // The first two trials of the large one agree, since both miss on every load.
    expect(large.trials[0].cpi).toBeCloseTo(large.trials[1].cpi, 1);
    // Four additions and a hit of four cycles.
    for (const { cpi } of [small, large]) expect(cpi).toBeCloseTo(8 / 7, 1);
  },
);

test('misses that come although the cache is full end the search', () => {
  const [{ slice }] = timeOn(walker(8192), optionsOf(), [SLICE]);
  expect(slice.trials.map(({ warmUp }) => warmUp)).toEqual([4000, 16_000]);
  expect(slice.cpi).toBeCloseTo(108 / 7, 1);
});

test('a search that would cost more than the full run is given up', () => {
  const slices = Array(20).fill({ ...SLICE, weight: 0.05 });
  const options = optionsOf({ 'l1d.size': '1MiB' });
  expect(() => timeSlices(walker(8192), options, slices, LADDER, 1.4e6)).toThrow(NotWorthwhile);
});

test('a slice that has next to no weight gets the shortest warm-up', () => {
  const slices = [
    { ...SLICE, weight: 0.9999 },
    { ...SLICE, weight: 0.0001 },
  ];
  const timed = timeOn(walker(8192), optionsOf({ 'l1d.size': '1MiB' }), slices);
  expect(timed.map(({ slice }) => slice.warmUp)).toEqual([64_000, 4000]);
});

test.each(['detailed', 'fast'])(
  'on the %s engine, the histograms of a slice leave out its warm-up',
  (engine) => {
    const [{ cycles, histograms }] = timeOn(walker(8192), optionsOf({ engine }), [SLICE]);
    expect(sum(histograms['rob.occupancy']) / cycles).toBeCloseTo(1, 1);
    // One miss at a time, for 100 cycles in each 108.
    expect(histograms['mlp.memory']).toHaveLength(2);
    expect(histograms['mlp.memory'][1] / cycles).toBeCloseTo(100 / 108, 1);
  },
);

test("slices at a program's very start and end are timed whole", () => {
  const slices = [
    [0, 1000],
    [44_000, 44_582],
  ].map(([start, end]) => ({ ...SLICE, start, end }));
  expect(timeOn(TWO_LOOPS, optionsOf(), slices).map(({ instructions }) => instructions)).toEqual([
    1000, 582,
  ]);
});
