import { TURNS } from './protocol.ts';
import { roundest, type Sheet, UNDECIDED } from './sheet.ts';
import type { Times } from './times.ts';

/** No mispredicted return costs fewer cycles. */
const LEAST_PENALTY = 0.75;
/** A call and its return take longer only if some of their four jumps are mispredicted. */
const PREDICTED_CALL = 16;

/** What nesting `x` calls adds to their time. */
interface Depth {
  x: number;
  y: number;
  /** The cycles of one call in a row. */
  each: number;
  noise: number;
}

function depthsOf(times: Times): Depth[] {
  return times.family('calls.nested').flatMap(({ x, cycles, noise }) => {
    const flat = times.get(`calls.flat.${x}`);
    if (!flat) return [];
    const y = (cycles - flat.cycles) / TURNS.calls;
    return [
      {
        x,
        y,
        each: flat.cycles / TURNS.calls / x,
        noise: Math.hypot(noise, flat.noise) / TURNS.calls,
      },
    ];
  });
}

/** The deepest that loses hardly a return. A stray cycle at a small depth does not count. */
const lastFitting = (depths: Depth[], penalty: number): number =>
  depths.findLastIndex(({ x, y, noise }) => y < noise + penalty * Math.max(0.5, x / 8));

/** Cycles that no stack explains: the two shapes can miss a BTB or a cache in different ways. */
const strayCycles = (depths: Depth[], fitting: number): number =>
  Math.max(
    0,
    ...depths.slice(0, fitting + 1).map(({ y, noise }) => Math.abs(y) - noise),
    ...depths.slice(1).map(({ y, noise }, i) => depths[i].y - y - noise),
  );

/** A predictor that follows a jump round a cycle of targets can do the work of a shallow stack. */
function foreseesTargets(times: Times): boolean {
  const [fixed, cyclic, random] = ['fixed', 'cyclic', 'random'].map(
    (name) => times.get(`indirect.${name}`)?.cycles ?? 0,
  );
  return cyclic - fixed < (random - fixed) / 4;
}

/** Each call beyond the stack loses one return. Where their number points to no usual size, the roundest. */
function sizeWithin([fits, fails]: number[], lostReturns: number, tolerance: number): number {
  const start = fails - lostReturns;
  const step = start < 7 ? 2 : 4;
  const size = step * Math.round(start / step);
  const isSharp = Math.abs(start - size) < tolerance && size >= fits && size < fails;
  return isSharp ? size : Number(roundest(fits, fails - 1).value);
}

/** Nested calls cost more than the same calls in a row once the return stack overflows. */
export function readReturnStack(times: Times, sheet: Sheet): void {
  const depths = depthsOf(times);
  const curve = sheet.plot(
    'nested calls',
    'depth',
    'cycles beyond the same calls in a row',
    depths,
    'x',
  );
  if (depths.length < 4) return;
  const slopes = depths.slice(1).map(({ x, y }, i) => (y - depths[i].y) / (x - depths[i].x));
  const [before, last] = depths.slice(-2);
  const deepest = slopes[slopes.length - 1];
  if (deepest < LEAST_PENALTY + last.noise / (last.x - before.x)) {
    const evidence = `${last.x} nested calls cost no more than as many in a row: there is no stack in use, or a deeper one`;
    sheet.set('branch.rasEntries', UNDECIDED, evidence, curve);
    return;
  }
  // A return costs more once the calls fill the BTB or the instruction cache as well.
  const penalties = slopes.slice(-3).filter((slope) => slope >= LEAST_PENALTY);
  const penalty = Math.min(...penalties);
  const fitting = lastFitting(depths, penalty);
  const failing = (index: number) => depths[index + 1]?.x ?? last.x;
  const [fits, fails] = [depths[fitting]?.x ?? 1, failing(fitting)];
  const evidence = `returns are predicted from a depth of ${fits}, but not of ${fails}`;
  const doubt = Math.round(strayCycles(depths, fitting) / penalty);
  // Once the jumps miss the BTB, wrong paths can spoil a stack that is not repaired.
  const { each } = depths[fitting + 1] ?? last;
  const mayBeSpoilt =
    fitting < 0 || each > Math.min(PREDICTED_CALL, 1.2 * (depths[fitting]?.each ?? each));
  const high = mayBeSpoilt
    ? null
    : failing(lastFitting(depths, Math.max(...penalties))) - 1 + doubt;
  // With only the deepest to go by, it may be an indirect predictor that ran out.
  if (fits >= before.x) {
    sheet.set('branch.rasEntries', { value: null, low: 0, high }, evidence, curve);
    return;
  }
  const lost = depths[fitting + 1].y - (depths[fitting]?.y ?? 0);
  const size = sizeWithin([fits, fails], lost / slopes[fitting + 1], mayBeSpoilt ? 0.1 : 0.5);
  // Misses of the BTB alone cost less than the returns that such a stack would lose.
  const isDoubtful = mayBeSpoilt && lost < 0.75 * Math.max(...penalties) * (fails - size);
  const value = isDoubtful ? null : size;
  // With no stack, calls in a row cost more than a single one, whose return the BTB predicts.
  const single = times.each('calls.flat.1', TURNS.calls)?.cycles ?? PREDICTED_CALL;
  const mayLack =
    fitting < 0 ||
    foreseesTargets(times) ||
    depths[fitting].each > Math.min(PREDICTED_CALL, 1.2 * single);
  const least = Math.min(...slopes.filter((slope) => slope >= LEAST_PENALTY));
  const sure = depths[lastFitting(depths, least)]?.x ?? 0;
  const low = mayLack ? 0 : Math.max(0, sure - Math.floor(sure / 8) - doubt);
  sheet.set('branch.rasEntries', { value, low, high }, evidence, curve);
}
