import { TOTALS, TURNS, turnsFor } from './protocol.ts';
import { around, atLeast, inCycles, roundest, type Sheet, UNDECIDED } from './sheet.ts';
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
  const perJump = loops.map(({ x, turn }) => turn / (x + 1));
  // The shortest loop may have been slow for a reason of its own, which makes the next jumps look cheap.
  const first = added.findIndex(
    (_, i) =>
      perJump[i + 1] > perJump[i] &&
      added.slice(i, i + 2).every(({ cycles, noise }) => cycles > added[0].cycles + 0.5 + noise),
  );
  if (first > 0) {
    const [fits, fails] = [loops[first].x, loops[first + 1].x];
    const evidence = `a jump takes ${inCycles(cheapest)} among ${fits}, and longer among ${fails}`;
    // A cache that replaces at random misses for a long time before it is full.
    const mayBeCache = 16 * fails > ((sheet.get('l1i.size').low ?? 1) || codeLimit);
    // So does a BTB, but then only a few of its jumps miss.
    const [few, many] = [first, first + 1].map((i) => (added[i]?.cycles ?? 0) - cheapest);
    const high = few < many / 3 ? 2 * fails : fails;
    // A jump that lands in the next fetch block may need no entry.
    const low = fits / 2;
    sheet.set(
      'branch.btbEntries',
      { ...roundest(fits, fails), low, high, ...(mayBeCache && { low: 0, high: null }) },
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
    const evidence = `a jump takes ${inCycles(cheapest)} among up to ${most}, all that the instruction cache holds`;
    const reading = hasTargetBuffer(times) ? atLeast(0) : UNDECIDED;
    sheet.set('branch.btbEntries', reading, evidence, curve);
  }
  sheet.observe('taken jump', cheapest, 'cycles');
}
