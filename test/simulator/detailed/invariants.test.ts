import { expect, test } from 'vitest';
import { CACHES } from '../../../analysis/vocabulary/counters.ts';
import { Random } from '../../../analysis/vocabulary/random.ts';
import { sumSlots } from '../../../analysis/vocabulary/stack.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { conflictIn } from '../../../simulator/parameters/conflicts.ts';
import { drawParameters } from '../../../simulator/parameters/draw.ts';
import { entryOf, PARAMETER_KEYS } from '../../../simulator/parameters/schema.ts';
import { simulate } from '../../../simulator/simulate.ts';
import { elfOf, LINUX_EXIT } from '../machine/support.ts';
import { loop, time } from '../timing.ts';

/** Data-dependent branches, calls, every unit, and loads and stores that collide. */
function tangle(random) {
  const register = () => `a${random.below(6)}`;
  const address = (mask) => `and t1, ${register()}, ${mask}\n add t1, t1, s0`;
  const pieces = [
    () => `${random.pick(['add', 'xor', 'mul', 'divu', 'rem'])} ${register()}, ${register()}, s3`,
    () =>
      `${address(random.pick(['s1', 's2']))}\n ${random.pick(['lb', 'lw', 'ld'])} t2, 0(t1)\n add a0, a0, t2`,
    () =>
      `${address(random.pick(['s1', 's2']))}\n ${random.pick(['sb', 'sw', 'sd'])} ${register()}, 0(t1)`,
    () => `andi t1, ${register()}, 8\n beqz t1, 1f\n addi ${register()}, s3, 7\n1:`,
    () =>
      `fcvt.d.l ft0, ${register()}\n ${random.pick(['fadd', 'fmul', 'fdiv'])}.d ft1, ft0, ft1\n fmv.x.d ${register()}, ft1`,
    () => 'call shuffle',
  ];
  const rare = ['fence', 'amoadd.d a1, a2, (s0)', 'cbo.flush (s0)', 'fence.i', 'nop', 'nop'];
  const body = Array.from({ length: 40 }, () => random.pick(pieces)());
  return elfOf(`
    .globl _start
  _start:
    la s0, buffer
    li s1, 0x18
    li s2, 0xffff8
    li s3, 12345
    ${loop([...body, random.pick(rare)].join('\n'), 25)}
    andi a0, a0, 127
    ${LINUX_EXIT}
  shuffle:
    slli t3, s3, 13
    xor s3, s3, t3
    srli t3, s3, 7
    xor s3, s3, t3
    ret
    .bss
    .balign 64
  buffer: .zero 0x100000`);
}

/** A drawn core, with some parameters also at legal values that no search would try. */
function legalParameters(seed) {
  const random = new Random(seed);
  let parameters = drawParameters(seed);
  const keys = PARAMETER_KEYS.filter(
    (key) => !/^(count\.|engine|core.deadlock|scratchpad)/.test(key),
  );
  for (const key of random.shuffled(keys).slice(0, 40)) {
    const { type, choices, range, powerOfTwo } = entryOf(key);
    const numbers = range && [
      range[0],
      powerOfTwo ? range[0] : range[0] + 1,
      Math.min(range[1], 32),
    ];
    const value = random.pick(type === 'boolean' ? [false, true] : (choices ?? numbers));
    const changed = { ...parameters, [key]: range ? Math.max(value, range[0]) : value };
    if (conflictIn(changed) === null) parameters = changed;
  }
  return parameters;
}

const sum = (values) => values.reduce((total, value) => total + value, 0);

function run(program, parameters, onTrace) {
  return simulate(program, {
    name: 'tangle',
    parameters,
    platform: NAMED_PLATFORMS.linux,
    onTrace,
  });
}

test.each(['detailed', 'fast'])('on random legal cores, %s keeps its books', (engine) => {
  for (let seed = 0; seed < 60; seed++) {
    const program = readElf(tangle(new Random(seed)), 'tangle');
    const parameters = { ...legalParameters(seed), engine };
    const chunks = [];
    const simulation = run(program, parameters, (chunk) => chunks.push(structuredClone(chunk)));
    const truth = run(program, { ...parameters, engine: 'functional' });
    const [{ cycles, instructions, counters, intervals, profile }] = simulation.benchmarks;
    const note = `seed ${seed}`;

    expect([simulation.exitCode, instructions], note).toEqual([
      truth.exitCode,
      truth.benchmarks[0].instructions,
    ]);
    expect(sumSlots(counters).get(''), note).toBe(parameters['core.dispatchWidth'] * cycles);
    expect(counters['slots.retiring'], note).toBe(instructions);
    expect(
      Object.keys(counters).filter((name) => !(counters[name] >= 0)),
      note,
    ).toEqual([]);
    for (const part of [...CACHES, 'itlb', 'dtlb', 'l2tlb'].filter(
      (name) => `${name}.hits` in counters,
    )) {
      expect(counters[`${part}.accesses`], note).toBe(
        counters[`${part}.hits`] + counters[`${part}.misses`],
      );
    }
    expect([sum(intervals.cycles), sum(profile.cycles), sum(profile.executions)], note).toEqual([
      cycles,
      cycles,
      instructions,
    ]);
    const retired = chunks.flatMap(({ instructions: rows }) =>
      [...rows.sequence].filter((_, row) => !rows.flushed[row]),
    );
    expect(
      retired.length === instructions && retired.every((sequence, row) => sequence === row),
      note,
    ).toBe(true);
    const [again] = run(program, parameters).benchmarks;
    expect([again.cycles, again.counters], note).toEqual([cycles, counters]);
  }
});

test('a trace has the stage times of each instruction, flushed ones too, and each miss', () => {
  const chunks = [];
  const body = 'ld t0, 0(s0)\n beqz t0, 1f\n mul t1, t0, t0\n1:';
  const { firstInstruction, lastInstruction } = time(
    body,
    {},
    { onTrace: (chunk) => chunks.push(chunk) },
  );
  const [{ instructions: rows, loads }] = chunks;
  const load = rows.text.findIndex((text) => text.startsWith('ld'));
  const since = (stage, row) => rows[stage][row] - rows.fetch[load];
  expect(['dispatch', 'issue', 'complete', 'end'].map((stage) => since(stage, load))).toEqual([
    5, 6, 110, 111,
  ]);
  expect(rows.sequence[load]).toBe(lastInstruction - 1);
  expect(rows.sequence[load]).toBeGreaterThan(firstInstruction);
  expect([rows.text[load + 2], rows.flushed[load + 2], since('end', load + 2)]).toEqual([
    'mul t1, t0, t0',
    1,
    112,
  ]);
  expect([loads.sequence[0], loads.response[0] - loads.issue[0], loads.level[0]]).toEqual([
    rows.sequence[load],
    104,
    4,
  ]);
});

test('a core that stops retiring ends with a dump of its queues', () => {
  expect(() => time('ld t0, 0(s0)\n sd t0, 8(s0)', { 'core.deadlockCycles': 50 })).toThrow(
    /No instruction has retired[\s\S]*ROB: 2\n.* ld t0, 0\(s0\).*dram[\s\S]*store queue and buffer: 1/,
  );
});
