import { describe, expect, test } from 'vitest';
import { CHAINED_LOAD, FRESH_LOAD, IN_ORDER, perStep, repeat, time } from '../timing.ts';

describe.each([
  ['out of order', {}],
  ['in order', IN_ORDER],
])('%s', (_, order) => {
  const cost = (step, settings, options) => perStep(step, { ...order, ...settings }, options);

  test.each([
    ['alu', 'add a0, a0, a1'],
    ['mul', 'mul a0, a0, a1'],
    ['div', 'div a0, a0, a1'],
    ['fadd', 'fadd.d fa0, fa0, fa1'],
    ['fmul', 'fmadd.d fa0, fa1, fa1, fa0'],
    ['fdiv', 'fsqrt.d fa0, fa0'],
    ['fmisc', 'fneg.d fa0, fa0'],
  ])('a chain of n %s instructions takes n × latency', (unit, step) => {
    expect(cost(step, { [`units.${unit}.latency`]: 7 })).toBe(7);
  });

  test.each(['core.fetchWidth', 'core.dispatchWidth', 'core.commitWidth', 'units.alu.count'])(
    '%s = 2 lets two independent instructions through a cycle',
    (key) => expect(cost('nop', { [key]: 2 })).toBe(1 / 2),
  );

  test('a pipelined multiplier starts one a cycle, and two that are not start two a latency', () => {
    const step = 'mul t0, a1, a1\n mul t1, a1, a1';
    expect(cost(step, { 'units.mul.latency': 6 })).toBe(2);
    expect(cost(step, { 'units.mul.latency': 6, 'units.mul.pipelined': false })).toBe(12);
    expect(
      cost(step, { 'units.mul.latency': 6, 'units.mul.pipelined': false, 'units.mul.count': 2 }),
    ).toBe(6);
  });

  test('division takes the least latency plus a cycle for each bit that it has to work through', () => {
    const divider = { 'units.div.latency': 68, 'units.div.minLatency': 4 };
    const setup = 'li a2, 0xfffff\n li a3, 0xff';
    const by = (earlyExit) =>
      cost('div t0, a2, a3', { ...divider, 'units.div.earlyExit': earlyExit }, { setup });
    expect([by('none'), by('dividend'), by('quotient')]).toEqual([68, 4 + 20, 4 + (20 - 8 + 1)]);
  });

  test('a delay between two units adds to a chain that alternates, and to no other', () => {
    const delays = { 'bypass.alu.mul': 2, 'bypass.mul.alu': 1 };
    expect(cost('mul a0, a0, a1\n add a0, a0, a1', delays)).toBe(3 + 1 + 2 + 1);
    expect(cost('mul a0, a0, a1', delays)).toBe(3);
  });

  test('a false dependence on the destination turns independent work into a chain', () => {
    expect(cost('mul t0, a1, a1', {})).toBe(1);
    expect(cost('mul t0, a1, a1', { 'core.falseDependence': 'all' })).toBe(3);
    expect(cost('mul t0, a1, a1', { 'core.falseDependence': 'float' })).toBe(1);
  });

  test('adds and multiplies that share a port take turns', () => {
    const step = 'fadd.d ft0, fa0, fa0\n fmul.d ft1, fa0, fa0';
    expect(cost(step, { 'units.fadd.count': 1 })).toBe(1);
    expect(cost(step, { 'units.fadd.count': 1, 'units.sharedFloatPort': true })).toBe(2);
  });

  test('a CSR access runs alone, and commits before the next begins', () => {
    expect(cost('csrr t0, fflags', { 'core.systemLatency': 5, 'core.commitDepth': 0 })).toBe(5);
  });
});

describe('out of order', () => {
  test('the issue width caps instructions that have units enough', () => {
    expect(perStep('nop', { 'core.issueWidth': 3 })).toBe(1 / 3);
  });

  // An entry is held for a cycle to issue, 104 for the miss and one to commit.
  test.each([
    ['core.robSize', 16],
    ['core.loadQueueSize', 8],
    ['core.intRegisters', 32 + 16],
  ])('%s = %i has room for eight misses of two instructions each', (key, size) => {
    expect(perStep(FRESH_LOAD, { [key]: size, 'l1d.mshrs': 64 })).toBe((1 + 104 + 1) / 8);
  });

  test('users that fill the issue queue keep the next miss from starting', () => {
    const step = `${FRESH_LOAD}\n .rept 8\n add t1, t0, t0\n .endr`;
    const wide = { 'l1d.mshrs': 64, 'core.issueQueueSize': 8 };
    // The next load dispatches as the first users issue, and issues a cycle later, behind the rest.
    expect(perStep(step, wide)).toBe(104 + 1);
  });

  test('an issue queue entry that is held after issue is free that much later', () => {
    expect(perStep('nop', { 'core.issueQueueSize': 1, 'core.issueQueueHold': 2 })).toBe(1 + 2);
  });

  test('multiplies in every second entry share one of two units, where entries are bound', () => {
    const settings = { 'core.issueQueueSize': 64, 'units.mul.count': 2 };
    const cycles = (isBound) =>
      time(repeat('mul t0, a1, a1\n nop', 16), { ...settings, 'core.boundUnits': isBound }).cycles;
    expect(cycles(true) - cycles(false)).toBe(16 - 16 / 2);
  });

  test('selection by position lets a younger instruction go first, where the entries wrap round', () => {
    const settings = { 'core.dispatchWidth': 1, 'core.issueQueueSize': 8 };
    // The first two multiplies wake together for one unit, and the third waits for the older.
    const race = 'div t0, a1, a1\n mul t1, t0, a1\n mul t2, t0, a1\n mul t1, t1, a1';
    const lost = [1, 2, 3, 4, 5, 6, 7, 8].map((nops) => {
      const cycles = (select) =>
        time(`${repeat('nop', nops)}\n ${race}`, { ...settings, 'core.select': select }).cycles;
      return cycles('position') - cycles('oldest');
    });
    expect(lost.toSorted()).toEqual([0, 0, 0, 0, 0, 0, 0, 1]);
  });

  test('a miss that is shorter than the replay loop costs the whole loop', () => {
    const step = 'ld t0, 0(s0)\n add s0, s0, t0\n addi s0, s0, 64\n rdinstret t1';
    const quick = { 'memory.latency': 2 };
    const replayed = { ...quick, 'core.replayQueueSize': 16, 'core.replayDepth': 9 };
    expect(perStep(step, replayed) - perStep(step, quick)).toBe(9 - 2);
  });

  test('a bubble after each stall adds to the time of a one-entry ROB', () => {
    expect(perStep('nop', { 'core.robSize': 1 })).toBe(3);
    expect(perStep('nop', { 'core.robSize': 1, 'core.restartBubble': 2 })).toBe(3 + 2);
  });
});

describe('in order', () => {
  const cost = (step, settings) => perStep(step, { ...IN_ORDER, ...settings });

  test('a blocking unit stops even independent instructions', () => {
    const step = 'div t0, a1, a1\n mul t1, a1, a1\n mul t1, t1, a1';
    expect(cost(step, {})).toBe(20);
    expect(cost(step, { 'units.div.blocking': true })).toBe(20 + 3);
  });

  test('pairing rules end a group after a branch, or at a second instruction that is no ALU one', () => {
    expect(cost('bltz a1, 1f\n nop\n1:', { 'core.dispatchWidth': 4, 'branch.perfect': true })).toBe(
      1 / 2,
    );
    expect(cost('bltz a1, 1f\n nop\n1:', { 'core.pairing': 'branch-last' })).toBe(1);
    const step = 'mul t0, a1, a1\n fneg.d ft0, fa0';
    expect([cost(step, {}), cost(step, { 'core.pairing': 'alu-second' })]).toEqual([1, 2]);
  });

  test('stalling on use overlaps misses, and stalling on the miss does not', () => {
    const step = 'ld t0, 0(s0)\n ld t1, 64(s0)\n addi s0, s0, 128\n add t2, t0, t1';
    const oneUnit = { 'units.load.count': 1 };
    expect(cost(step, oneUnit)).toBe(1 + 104);
    expect(cost(step, { ...oneUnit, 'core.stallOn': 'miss' })).toBe(101 + 104);
  });

  test('a store miss that stalls costs the latency of memory', () => {
    expect(cost('sd a1, 0(s0)\n addi s0, s0, 64', { 'lsu.storeMiss': 'stall' })).toBe(101);
  });

  test('an interlock on fields mistakes an immediate for a register', () => {
    // 5 is the number of t0.
    const step = 'mul t0, a1, a1\n addi t1, a1, 5';
    expect(cost(step, { 'core.interlock': 'destination', 'units.mul.latency': 1 })).toBe(1);
    expect(cost(`${step}\n addi t2, t1, 0`, { 'core.interlock': 'fields' })).toBe(3 + 1);
  });

  test('a multiply that cannot follow a load loses a cycle', () => {
    const step = 'ld t0, 0(s0)\n mul t1, a1, a1';
    const scalar = { 'core.dispatchWidth': 1, 'l1d.perfect': true };
    expect([
      cost(step, scalar),
      cost(step, { ...scalar, 'core.multiplyAfterMemory': false }),
    ]).toEqual([2, 3]);
  });

  test('a multi-cycle core takes the sum of its latencies, with or without dependences', () => {
    const blocking = Object.fromEntries(
      ['alu', 'load', 'store'].map((unit) => [`units.${unit}.blocking`, true]),
    );
    const latencies = {
      'units.alu.latency': 3,
      'units.alu.shiftDelay': 2,
      'l1d.latency': 5,
      'units.store.latency': 6,
    };
    const step = 'nop\n slli t0, a1, 1\n bltz a1, 1f\n1: ld t1, 0(s0)\n sd a1, 8(s0)';
    expect(cost(step, { ...blocking, ...latencies, 'l1d.perfect': true })).toBe(3 + 5 + 3 + 5 + 6);
  });

  test('a late ALU takes the user of a load without a stall', () => {
    const step = 'ld t0, 0(s0)\n add a0, a0, t0';
    const scalar = { 'core.dispatchWidth': 1, 'l1d.perfect': true };
    expect([cost(step, scalar), cost(step, { ...scalar, 'core.lateAlu': 3 })]).toEqual([4 + 1, 2]);
  });

  test('a chain of misses takes the latencies of all levels', () => {
    expect(cost(CHAINED_LOAD, {})).toBe(104 + 2);
  });
});
