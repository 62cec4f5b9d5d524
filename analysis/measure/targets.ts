import { TOTALS, TURNS, turnsFor } from './protocol.ts';
import { around, atLeast, between, figure, roundest, type Sheet, UNDECIDED } from './sheet.ts';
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
    const mayBeCache = 16 * fails > ((sheet.get('l1i.size').low ?? 1) || codeLimit);
    sheet.set(
      'branch.btbEntries',
      { ...roundest(fits, fails), ...(mayBeCache && { low: 0, high: null }) },
      evidence,
      curve,
    );
    const bubble = { ...added[first - 1], cycles: added[first - 1].cycles - 1 };
    if (bubble.cycles > -0.2 && !mayBeCache) {
      sheet.set(
        'branch.takenBubble',
        around(bubble.cycles, wholeRange(bubble, 0.2)),
        evidence,
        curve,
      );
    }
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
  const evidence = `returns are predicted from a depth of ${fits}, but not of ${fails}`;
  // With only the deepest to go by, it may be an indirect predictor that ran out.
  if (fits >= before.x) {
    sheet.set('branch.rasEntries', between(0, fails - 1), evidence, curve);
    return;
  }
  // Each call beyond the stack costs one misprediction, so the line through them starts at its size.
  const start = fails - (depths[fitting + 1].y - (depths[fitting]?.y ?? 0)) / penalty;
  const size = Math.round(start);
  const isSharp = Math.abs(start - size) < 0.25 && size >= fits && size < fails && size % 2 === 0;
  const value = isSharp ? size : roundest(fits, fails - 1).value;
  sheet.set(
    'branch.rasEntries',
    { value, low: fitting < 0 ? 0 : fits - Math.floor(fits / 8), high: fails - 1 },
    evidence,
    curve,
  );
}
