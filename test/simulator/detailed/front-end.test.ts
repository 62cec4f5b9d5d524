import { expect, test } from 'vitest';
import { IN_ORDER, loop, perStep, repeat, time } from '../timing.ts';

const perTurn = (body, settings) =>
  (time(loop(body, 200), settings).cycles - time(loop(body, 100), settings).cycles) / 100;
const count = (name, body, settings, setup) => time(body, settings, { setup }).counters[name];

/** The static rule takes a forward branch to fall through. */
const MISPREDICT = `bnez a1, 1f\n ${repeat('nop', 63)}\n1:`;

test('a taken branch ends its fetch block, and then costs its bubble', () => {
  expect(perTurn('', {})).toBe(1);
  expect(perTurn('', { 'branch.takenBubble': 2 })).toBe(1 + 2);
});

test('two blocks a cycle need both the predictor and the cache to supply them', () => {
  const body = repeat('j 1f\n nop\n1:', 7);
  expect(perTurn(body, { 'branch.blocksPerCycle': 2 })).toBe(8);
  expect(perTurn(body, { 'l1i.ports': 2 })).toBe(8);
  expect(perTurn(body, { 'branch.blocksPerCycle': 2, 'l1i.ports': 2 })).toBe(4);
});

test('a fetch block ends with its line, or at its alignment', () => {
  // The 16 instructions of a line make blocks of 3, 3, 3, 3, 3 and 1.
  expect(perStep('nop', { 'core.fetchWidth': 3 })).toBe(6 / 16);
  expect(perStep('nop', { 'core.fetchAlignment': 8 })).toBe(1 / 2);
});

test('without regrouping, the rest of a fetch block dispatches alone', () => {
  expect(perStep('nop', { 'core.dispatchWidth': 3 })).toBe(1 / 3);
  expect(perStep('nop', { 'core.dispatchWidth': 3, 'core.regroup': false })).toBe(2 / 4);
});

test('a fetch queue hides a taken bubble behind a stall, and a rigid front end does not', () => {
  const settings = {
    ...IN_ORDER,
    'branch.takenBubble': 2,
    'units.mul.blocking': true,
    'units.mul.latency': 5,
  };
  // The multiply, then the decrement, then the branch with the next multiply.
  expect(perTurn('mul t0, a1, a1', settings)).toBe(5 + 1);
  expect(perTurn('mul t0, a1, a1', { ...settings, 'core.fetchQueueSize': 0 })).toBe(5 + 1 + 1 + 2);
});

test('a jump that the BTB lacks costs the bubble of decode, or a whole misprediction', () => {
  const step = 'j 1f\n nop\n1:';
  expect(perStep(step, { 'branch.decodeBubble': 3 })).toBe(1 + 3);
  expect(perStep(step, { 'branch.decodeRedirect': 'none' })).toBe(5 + 1 + 1 + 1);
});

test('a skip into the next fetch block is free only from the end of a block', () => {
  const settings = { 'core.fetchAlignment': 8, 'branch.freeSkips': true };
  const mispredicts = (before, skipped) =>
    count(
      'branch.mispredicts',
      `${repeat('nop', before)}\n bnez a1, 1f\n ${repeat('nop', skipped)}\n1:`,
      settings,
    );
  expect([mispredicts(1, 1), mispredicts(2, 1), mispredicts(1, 2)]).toEqual([0, 1, 1]);
});

test('a misprediction costs the front end, the way to issue, the branch and its resolution', () => {
  const depths = { 'core.frontendDepth': 9, 'core.resolveDepth': 3, 'core.issueDepth': 2 };
  expect(perStep(MISPREDICT, depths, { steps: 16 })).toBe(9 + 2 + 1 + 3);
  expect(perStep(MISPREDICT, { ...depths, ...IN_ORDER }, { steps: 16 })).toBe(9 + 1 + 3);
});

test('a ROB walk and the redirect bubble overlap, so that only the longer shows', () => {
  // The branch resolves three cycles after its dispatch, with 3 + 4 + 4 instructions behind it.
  const walk = (width) =>
    perStep(MISPREDICT, { 'core.recovery': 'walk', 'core.walkWidth': width }, { steps: 16 });
  expect([walk(1), walk(2), walk(3), walk(8)]).toEqual([3 + 11, 3 + 6, 3 + 5, 3 + 5]);
});

test('a walk that begins late ends that much later', () => {
  const settings = { 'core.recovery': 'walk', 'core.walkWidth': 1, 'core.recoveryDelay': 2 };
  expect(perStep(MISPREDICT, settings, { steps: 16 })).toBe(3 + 2 + 11);
});

test('a misprediction that meets a recovery flushes only after that has let commit go on', () => {
  const locked = (lock) => perStep(MISPREDICT, { 'core.recoveryLock': lock }, { steps: 16 });
  expect([locked(7), locked(12)]).toEqual([5 + 3, 12 + 1]);
});

test('a wrong path reaches the target of its own mispredicted branch only if that redirects', () => {
  const body = 'div t1, a1, a1\n bnez t1, 1f\n bnez a1, 2f\n unimp\n2: ld t0, 0(s0)\n1:';
  const misses = (redirects) => count('l1d.misses', body, { 'core.wrongPathRedirects': redirects });
  expect([misses(false), misses(true)]).toEqual([0, 1]);
});

test('a branch that has executed on a wrong path is known, where counters learn at execution', () => {
  const body = 'div t1, a1, a1\n bnez t1, 1f\n nop\n1: bnez a1, 2f\n nop\n2:';
  const mispredicts = (training) =>
    count('branch.mispredicts', body, {
      'branch.predictor': 'bimodal',
      'branch.training': training,
    });
  expect([mispredicts('predict'), mispredicts('execute')]).toEqual([2, 1]);
});

const LATE_GSHARE = { 'branch.predictor': 'gshare', 'branch.training': 'execute' };

test('a guess made after a branch has resolved stays in the history, unless the flush repairs that', () => {
  // The branch in `known` learns to be taken only after a taken one.
  const setup = 'j 2f\nknown: bnez a1, 1f\n unimp\n1: ret\n2: bnez a1, 3f\n unimp\n3: jal known';
  const body = `bnez a1, 4f\n ${repeat('beqz a1, 4f', 63)}\n4: jal known`;
  const [repaired, left] = [true, false].map((repair) =>
    time(
      body,
      { ...LATE_GSHARE, 'branch.historyBits': 1, 'branch.historyRepair': repair },
      { setup },
    ),
  );
  expect([repaired, left].map(({ counters }) => counters['branch.mispredicts'])).toEqual([1, 2]);
  // A misprediction, in place of the one cycle of a taken branch.
  expect(left.cycles - repaired.cycles).toBe(5 + 1 + 1 + 1 - 1);
});

test('a jump that uses the counters costs the bubble of decode for each history that is new to it', () => {
  const settings = { ...LATE_GSHARE, 'branch.historyBits': 3, 'branch.decodeBubble': 2 };
  const cycles = (usesCounters) =>
    time(loop('j 1f\n nop\n1:', 10), { ...settings, 'branch.jumpsUseCounters': usesCounters })
      .cycles;
  // The BTB lacks it in the first turn. The loop's branch then makes the history 001, 011 and 111.
  expect(cycles(true) - cycles(false)).toBe(3 * 2);
});

test('a return on a wrong path costs the true one its address, unless the stack is repaired', () => {
  const body = 'jal 1f\n j 3f\n1: div t1, a1, a1\n bnez t1, 2f\n ret\n2: ret\n3:';
  const misses = (repair) =>
    count('branch.returnMispredicts', body, { 'branch.rasRepair': repair });
  expect([misses(true), misses(false)]).toEqual([0, 1]);
});

test('with the return stack at decode, each return to another caller costs the bubble of decode', () => {
  const body = 'jal 1f\n jal 1f\n j 2f\n nop\n1: ret\n nop\n2:';
  const settings = { 'branch.decodeBubble': 3 };
  const atDecode = perTurn(body, { ...settings, 'branch.rasAtDecode': true });
  expect(atDecode - perTurn(body, settings)).toBe(2 * 3);
});

test('recovery at commit waits for an older miss, and a checkpoint does not', () => {
  const body = `ld t0, 0(s0)\n ${MISPREDICT}\n ${repeat('mul a2, a2, a1', 20)}`;
  const cycles = (recovery) => time(body, { 'core.recovery': recovery }).cycles;
  // The chain starts as the load commits, and no longer ends under the miss.
  const chain = 1 + 20 * 3 + 1;
  const commits = (1 + 1 + 20) / 4;
  expect(cycles('commit') - cycles('checkpoint')).toBe(1 + chain - Math.floor(commits));
});

test('a load on a wrong path fills the cache, but only out of order', () => {
  const body = 'div t1, a1, a1\n bnez t1, 1f\n ld t0, 0(s0)\n1:';
  expect(count('l1d.misses', body, {})).toBe(1);
  expect(count('l1d.misses', body, IN_ORDER)).toBe(0);
});

test('a miss in the instruction cache stops fetch for the latency of memory', () => {
  const line = repeat('nop', 16);
  expect(perStep(line, { 'l1i.perfect': false }, { steps: 16 })).toBe(4 + 100);
  expect(perStep(line, { 'l1i.perfect': false, 'l1i.missPenalty': -8 }, { steps: 16 })).toBe(
    4 + 92,
  );
});

test('a predictor that runs ahead hides a taken bubble under a miss for each block of its lead', () => {
  const line = repeat('j 1f\n nop\n1:', 8);
  const settings = { 'l1i.perfect': false, 'branch.perfect': true, 'branch.takenBubble': 2 };
  const cost = (lead) => perStep(line, { ...settings, 'branch.runAhead': lead }, { steps: 16 });
  // The bubble of the block that misses is hidden in any case. At best, the cache reads one a cycle.
  expect([0, 4, 16].map(cost)).toEqual([100 + 1 + 7 * 3, 100 + 1 + (7 - 4) * 3, 100 + 8]);
});

test('history predicts a pattern that a two-bit counter misses once in four', () => {
  const body = 'andi t0, s11, 3\n beqz t0, 1f\n nop\n1:';
  const late = (predictor) => {
    const misses = (turns) =>
      count('branch.mispredicts', loop(body, turns), { 'branch.predictor': predictor });
    return misses(800) - misses(400);
  };
  expect([late('bimodal'), late('gshare'), late('tage')]).toEqual([100, 0, 0]);
});

test('TAGE sees the end of a loop that is longer than the history of gshare', () => {
  const body = 'li t0, 30\n1: addi t0, t0, -1\n bnez t0, 1b';
  const late = (predictor) => {
    const misses = (turns) =>
      count('branch.mispredicts', loop(body, turns), { 'branch.predictor': predictor });
    return misses(200) - misses(100);
  };
  expect([late('gshare'), late('tage')]).toEqual([100, 0]);
});

test('ITTAGE predicts a jump that alternates, which the BTB always misses', () => {
  const body = 'andi t1, s11, 1\n slli t1, t1, 2\n la t2, 1f\n add t2, t2, t1\n jr t2\n1: nop';
  const late = (entries) => {
    const misses = (turns) =>
      count('branch.indirectMispredicts', loop(body, turns), { 'branch.indirectEntries': entries });
    return misses(200) - misses(100);
  };
  expect([late(0), late(512)]).toEqual([100, 0]);
});

test('calls that nest deeper than the return stack lose a return each', () => {
  const nest = (depth) =>
    depth === 0
      ? ''
      : `jal 1${depth}f\n j 2${depth}f\n1${depth}: mv s${depth}, ra\n ${nest(depth - 1)}\n mv ra, s${depth}\n ret\n2${depth}:`;
  const misses = (entries) =>
    count('branch.returnMispredicts', nest(7), { 'branch.rasEntries': entries });
  expect([misses(8), misses(4)]).toEqual([0, 7 - 4]);
});

test('a loop of more taken branches than the BTB holds misses them all', () => {
  const body = loop(repeat('j 1f\n nop\n1:', 15), 10);
  const misses = (entries) =>
    count('branch.btbMisses', body, { 'branch.btbEntries': entries, 'branch.btbWays': 0 });
  // The loop's own branch falls through at the end.
  expect([misses(16), misses(8)]).toEqual([16, 16 * 10 - 1]);
});
