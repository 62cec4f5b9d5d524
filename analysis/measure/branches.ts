import { median } from '../compare/statistics.ts';
import { fetchHit } from './instruction-cache.ts';
import { TURNS } from './protocol.ts';
import { between, exactly, inCycles, type Sheet, UNDECIDED } from './sheet.ts';
import type { Point, Times } from './times.ts';

/** No gshare has a longer history. */
const LONGEST_PLAIN_HISTORY = 30;

interface Penalty {
  cycles: number;
  /** Whether a branch that always goes one way is predicted, whichever way that is. */
  isLearnt: boolean;
  /** Whether a taken branch is always mispredicted. */
  isFixed: boolean;
}

/** Half of the random branches are mispredicted, or else all that go one of the two ways. */
function penaltyOf(times: Times): Penalty | null {
  const [random, always, never] = ['random', 'always', 'never'].map((name) =>
    times.each(`branch.${name}`, TURNS.branch),
  );
  if (!random || !always || !never) return null;
  const cycles = 2 * random.cycles - always.cycles - never.cycles;
  const isLearnt =
    cycles > Math.max(1 + 3 * random.noise, 0.6 * Math.abs(always.cycles - never.cycles));
  const bias = always.cycles - never.cycles;
  return { cycles, isLearnt, isFixed: bias > 1 && Math.abs(cycles) < 0.3 * bias };
}

/**
 * A mispredicted jump on an idle core bounds the front end's depth. It shows alone where a read of
 * the cycle counter starts fetch again, and so takes longer than a read of another counter.
 */
function readDepth(times: Times, sheet: Sheet): void {
  const jump = fetchHit(times);
  if (!jump) return;
  const most = Math.ceil(jump.cycles + jump.noise);
  const [read, both] = ['none', 'instret'].map((name) => times.get(`lone.${name}`));
  const restarts =
    read &&
    both &&
    both.noise === 0 &&
    both.cycles > read.cycles &&
    both.cycles < 2 * read.cycles &&
    read.cycles <= most;
  const evidence = restarts
    ? `fetch starts again after a read of the cycle counter, which takes ${read.cycles} cycles with the instruction cache's`
    : `a mispredicted jump takes ${inCycles(jump.cycles)}, in which the stages before and after dispatch look alike`;
  sheet.set(
    'core.frontendDepth',
    { ...between(1, most), ...(restarts && { value: read.cycles }) },
    evidence,
  );
}

function readRecovery(times: Times, sheet: Sheet): void {
  const [wrong, right] = ['recovery', 'recovery-predicted'].map((name) =>
    times.each(name, TURNS.recovery),
  );
  if (wrong && right) {
    sheet.observe('misprediction behind a miss', 2 * (wrong.cycles - right.cycles), 'cycles');
  }
}

/** The lengths of the inner loops whose exit was foreseen. */
function learntLoops(loops: Point[], penalty: number): number[] {
  const long = loops.slice(-5);
  const perTurn = median(
    long.slice(1).map(({ x, cycles }, i) => (cycles - long[i].cycles) / (x - long[i].x)),
  );
  const slope = Math.abs(perTurn - Math.round(perTurn)) < 0.25 ? Math.round(perTurn) : perTurn;
  const exits = loops.map(({ x, cycles, noise }) => ({ x, cost: cycles - slope * x, noise }));
  const foreseen = Math.min(...exits.map(({ cost, noise }) => cost + noise)) + 0.4 * penalty;
  const learnt = exits.filter(({ cost, noise }) => cost + noise < foreseen);
  const missed = exits.filter(({ cost, noise }) => cost - noise > foreseen + 0.2 * penalty);
  if (!missed.some(({ x }) => x > loops[loops.length - 6].x)) return [];
  // A long loop can be quick by luck, but a history that holds it holds most of the shorter ones too.
  const reach = learnt.findLastIndex(
    (exit, i) => exit.x <= LONGEST_PLAIN_HISTORY || i >= 0.6 * exits.indexOf(exit),
  );
  return learnt.slice(0, reach + 1).map(({ x }) => x);
}

function readHistory(times: Times, sheet: Sheet, penalty: number): void {
  const loops = times.family('loop').map((point) => ({
    ...point,
    cycles: point.cycles / TURNS.loop,
    noise: point.noise / TURNS.loop,
  }));
  const periods = times.family('period').map(({ x, cycles }) => ({ x, y: cycles / TURNS.period }));
  if (loops.length < 8 || periods.length < 2) return;
  const curve = sheet.plot(
    'inner loops',
    'turns of the loop',
    'cycles for each turn',
    loops.map(({ x, cycles }) => ({ x, y: cycles / x })),
    'x',
  );
  sheet.plot('repeating directions', 'period (branches)', 'cycles a turn', periods);
  const learnt = learntLoops(loops, penalty);
  const longest = Math.max(0, ...learnt);
  const evidence = `it foresees the exit of a loop of up to ${longest} turns`;
  if (longest > LONGEST_PLAIN_HISTORY) {
    sheet.set('branch.predictor', exactly('tage'), evidence, curve);
  } else if (longest === 0) {
    const hasHistory = periods[0].y < periods[periods.length - 1].y - penalty / 4;
    sheet.set(
      'branch.predictor',
      hasHistory ? UNDECIDED : exactly('bimodal'),
      'it learns directions, but the exit of no loop',
      curve,
    );
  } else if (learnt.length >= longest / 2 && longest < 17) {
    sheet.set('branch.predictor', exactly('gshare'), `${evidence}, and of none longer`, curve);
    // Entries that the longer histories share can hide the last bits.
    sheet.set(
      'branch.historyBits',
      { value: longest, low: longest - 1, high: null },
      evidence,
      curve,
    );
  } else {
    sheet.set('branch.predictor', UNDECIDED, `${evidence}, as a gshare or a small TAGE may`, curve);
  }
}

/** What a misprediction costs, and what kind of predictor makes them. */
export function readBranches(times: Times, sheet: Sheet): void {
  readDepth(times, sheet);
  const penalty = penaltyOf(times);
  if (!penalty) return;
  const points = times
    .variants('branch')
    .map((name) => ({ x: name, y: times.each(`branch.${name}`, TURNS.branch)?.cycles ?? 0 }));
  const curve = sheet.plot('one branch', 'how it goes', 'cycles a turn', points);
  if (penalty.isLearnt) {
    sheet.observe('misprediction', penalty.cycles, 'cycles');
    readRecovery(times, sheet);
    readHistory(times, sheet, penalty.cycles);
  } else if (penalty.isFixed && sheet.number('branch.btbEntries')) {
    sheet.set(
      'branch.predictor',
      exactly('static'),
      'a random branch costs the mean of the two steady ones',
      curve,
    );
  } else {
    sheet.set(
      'branch.predictor',
      UNDECIDED,
      'no direction was seen to be learnt, but without a BTB none could be used',
      curve,
    );
  }
}
