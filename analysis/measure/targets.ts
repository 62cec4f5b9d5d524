import { TOTALS, TURNS, turnsFor } from './protocol.ts';
import { around, atLeast, figure, roundest, type Sheet, UNDECIDED } from './sheet.ts';
import { type Times, wholeRange } from './times.ts';

/** Whether an indirect jump that always goes to one place is quicker than one that does not. */
function hasTargetBuffer(times: Times): boolean {
  const [fixed, random] = ['fixed', 'random'].map((name) =>
    times.each(`indirect.${name}`, TURNS.indirect),
  );
  return !!fixed && !!random && random.cycles - fixed.cycles > 1.5 + 2 * random.noise;
}

/** The BTB's capacity, and the cost of a jump that it knows. */
export function readTargetBuffer(times: Times, sheet: Sheet): void {
  const all = times.family('jumps').map(({ x, cycles, noise }) => {
    const turns = turnsFor(TOTALS.jumps, x);
    return { x, turn: cycles / turns, noise: noise / turns };
  });
  const curve = sheet.plot(
    'taken jumps',
    'jumps in the loop',
    'cycles a jump',
    all.map(({ x, turn }) => ({ x, y: turn / (x + 1) })),
    'x',
  );
  const isCacheKnown = sheet.number('l1i.size') !== null;
  const codeLimit =
    (sheet.number('l1i.size') ?? sheet.get('l1i.size').low) || Number.POSITIVE_INFINITY;
  const loops = all.filter(({ x }) => 4 * x + 64 <= codeLimit);
  if (loops.length < 3) return;
  // What each further jump adds leaves out the loop's own branch.
  const added = loops.slice(1).map(({ x, turn, noise }, i) => {
    const more = x - loops[i].x;
    return {
      cycles: (turn - loops[i].turn) / more,
      noise: Math.hypot(noise, loops[i].noise) / more,
    };
  });
  const cheapest = Math.min(...added.map(({ cycles }) => cycles));
  const first = added.findIndex((_, i) =>
    added.slice(i, i + 2).every(({ cycles, noise }) => cycles > added[0].cycles + 0.5 + noise),
  );
  if (first > 0) {
    const [fits, fails] = [loops[first].x, loops[first + 1].x];
    const evidence = `a jump takes ${figure(cheapest)} cycles among ${fits}, and longer among ${fails}`;
    // A cache that replaces at random misses for a long time before it is full.
    const high = !isCacheKnown || 16 * fails > codeLimit ? null : fails;
    sheet.set('branch.btbEntries', { ...roundest(fits, fails), high }, evidence, curve);
    const bubble = { ...added[first - 1], cycles: added[first - 1].cycles - 1 };
    if (bubble.cycles > -0.2)
      sheet.set(
        'branch.takenBubble',
        around(bubble.cycles, wholeRange(bubble, 0.2)),
        evidence,
        curve,
      );
  } else {
    const most = loops[loops.length - 1].x;
    const evidence = `a jump takes ${figure(cheapest)} cycles among up to ${most}, all that the instruction cache holds`;
    const reading = hasTargetBuffer(times) ? atLeast(0) : UNDECIDED;
    sheet.set('branch.btbEntries', reading, evidence, curve);
  }
  sheet.observe('taken jump', cheapest, 'cycles');
}

/** Nested calls cost more than the same calls in a row once the return stack overflows. */
export function readReturnStack(times: Times, sheet: Sheet): void {
  const depths = times.family('calls.nested').flatMap(({ x, cycles, noise }) => {
    const flat = times.get(`calls.flat.${x}`);
    if (!flat) return [];
    return [
      {
        x,
        y: (cycles - flat.cycles) / TURNS.calls,
        noise: Math.hypot(noise, flat.noise) / TURNS.calls,
      },
    ];
  });
  const curve = sheet.plot(
    'nested calls',
    'depth',
    'cycles beyond the same calls in a row',
    depths,
    'x',
  );
  if (depths.length < 3) return;
  const [before, last] = depths.slice(-2);
  const penalty = (last.y - before.y) / (last.x - before.x);
  if (penalty < 0.75 + last.noise / (last.x - before.x)) {
    const evidence = `${last.x} nested calls cost no more than as many in a row: there is no stack in use, or a deeper one`;
    sheet.set('branch.rasEntries', UNDECIDED, evidence, curve);
    return;
  }
  // From the deepest down, so that a stray cycle at a small depth does not count.
  const fitting = depths.findLastIndex(
    ({ x, y, noise }) => y < noise + penalty * Math.max(0.5, x / 8),
  );
  const [fits, fails] = [depths[fitting]?.x ?? 1, depths[fitting + 1]?.x ?? last.x];
  // With only the deepest to go by, it may be an indirect predictor that ran out.
  const evidence = `returns are predicted from a depth of ${fits}, but not of ${fails}`;
  sheet.set(
    'branch.rasEntries',
    { ...roundest(fits, fails - 1), low: fits >= before.x ? 0 : fits - Math.floor(fits / 8) },
    evidence,
    curve,
  );
}
