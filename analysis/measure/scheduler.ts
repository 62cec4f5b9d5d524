import { TURNS } from './protocol.ts';
import { exactly, inCycles, type Sheet, UNDECIDED } from './sheet.ts';
import { difference, type Time, type Times } from './times.ts';

/** A replay comes at most this long after the issue that was too early. */
export const LONGEST_REPLAY = 8;

export const isOutOfOrder = (sheet: Sheet): boolean =>
  sheet.get('core.issueOrder').value === 'out-of-order';
export const isInOrder = (sheet: Sheet): boolean =>
  sheet.get('core.issueOrder').value === 'in-order';

/** Whether the scheduler may wake users too early and replay them, which blurs other readings. */
export const mayReplay = (sheet: Sheet): boolean =>
  'core.replayQueueSize' in sheet.parameters && sheet.get('core.replayQueueSize').high !== 0;

function saving(times: Times, family: string, turns: number) {
  const [free, tied] = ['free', 'tied'].map((name) => times.each(`${family}.${name}`, turns));
  return free && tied && difference(tied, free);
}

/** What a division with no user takes. */
export function loneLatency(times: Times, unit: string): Time | undefined {
  const [alone, alu] = [unit, 'alu'].map((name) => times.get(`lone.${name}`));
  const addition = times.slope('chain.alu')?.cycles ?? 1;
  return alone && alu && difference(alone, { ...alu, cycles: alu.cycles - addition });
}

/** Where users are replayed, a division's cost depends on what follows it. */
function divisionsAddUp(times: Times): boolean {
  const chain = (units: string) => times.slope(`chain.${units}`);
  const agree = (a?: Time, b?: Time) =>
    !a || !b || Math.abs(a.cycles - b.cycles) < 0.05 + difference(a, b).noise;
  const pairs = [
    ['alu', 'div'],
    ['mul', 'div'],
    ['fadd', 'fdiv'],
    ['fmul', 'fdiv'],
  ];
  return (
    ['div', 'fdiv'].every((unit) => agree(loneLatency(times, unit), chain(unit))) &&
    pairs.every((units) => {
      const [first, second] = units.map((unit) => chain(unit)?.cycles ?? 0);
      return agree(chain(units.join('-')), { cycles: (first + second) / 2, noise: 0 });
    })
  );
}

function readReplay(times: Times, sheet: Sheet, jitter: number): void {
  const [division, product] = ['div', 'mul'].map(
    (unit) => times.slope(`chain.${unit}`)?.cycles ?? 0,
  );
  // A division that is as quick as a multiply is never replayed.
  const races = ['division', ...(division > product ? ['miss'] : [])].flatMap(
    (first) => saving(times, `race.${first}-first`, TURNS.race) ?? [],
  );
  if (races.length === 0) return;
  const passes = races.some(({ cycles, noise }) => cycles > 5 + jitter / 4 + noise);
  if (passes && divisionsAddUp(times)) {
    sheet.set(
      'core.replayQueueSize',
      exactly(0),
      'of a miss and a division, the users of the quicker go on at once',
    );
  } else {
    sheet.set(
      'core.replayQueueSize',
      UNDECIDED,
      'the users of misses and divisions may be woken early and replayed',
    );
  }
}

/** Whether instructions pass a stalled one, and whether slow ones are replayed in order. */
export function readScheduler(times: Times, sheet: Sheet, jitter: number): void {
  const saved = saving(times, 'order', TURNS.order);
  if (!saved) return;
  const passes = saved.cycles > 3.5 + saved.noise / 2;
  const evidence = `additions behind a stalled one save ${inCycles(saved.cycles)} by not needing its result`;
  const isReplayed = ['div', 'fdiv'].some((unit) => {
    const [lone, chain] = [loneLatency(times, unit), times.slope(`chain.${unit}`)];
    return !!lone && !!chain && chain.cycles - lone.cycles > 2.5 + difference(chain, lone).noise;
  });
  // In order, needing a result can never save time.
  if (!passes && (isReplayed || saved.cycles < -1.5 - saved.noise)) {
    sheet.set('core.issueOrder', UNDECIDED, `${evidence}, but they may have been replayed with it`);
  } else sheet.set('core.issueOrder', exactly(passes ? 'out-of-order' : 'in-order'), evidence);
  if (!isInOrder(sheet)) readReplay(times, sheet, jitter);
}
