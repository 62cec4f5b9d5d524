import { TURNS } from './protocol.ts';
import { atLeast, exactly, figure, type Sheet } from './sheet.ts';
import { difference, type Times } from './times.ts';

/** A replay comes at most this long after the issue that was too early. */
export const LONGEST_REPLAY = 8;

export const isOutOfOrder = (sheet: Sheet): boolean =>
  sheet.get('core.issueOrder').value === 'out-of-order';
export const isInOrder = (sheet: Sheet): boolean =>
  sheet.get('core.issueOrder').value === 'in-order';

/** Whether the scheduler may wake users too early and replay them, which blurs other readings. */
export const mayReplay = (sheet: Sheet): boolean =>
  isOutOfOrder(sheet) && sheet.get('core.replayQueueSize').high !== 0;

function saving(times: Times, family: string, turns: number) {
  const [free, tied] = ['free', 'tied'].map((name) => times.each(`${family}.${name}`, turns));
  return free && tied && difference(tied, free);
}

function readReplay(times: Times, sheet: Sheet, jitter: number): void {
  const [division, product] = ['div', 'mul'].map(
    (unit) => times.slope(`chain.${unit}`)?.cycles ?? 0,
  );
  // A division that is as quick as a multiply is never replayed.
  const races = ['division', ...(division > product ? ['miss'] : [])].flatMap(
    (first) => saving(times, `race.${first}-first`, TURNS.window) ?? [],
  );
  if (races.length === 0) return;
  const passes = races.some(({ cycles, noise }) => cycles > 4 + jitter / 4 + noise);
  const evidence = `of a miss and a division, the quicker one's users ${passes ? 'go on before' : 'were not seen to go on before'} the other is done`;
  sheet.set('core.replayQueueSize', passes ? exactly(0) : atLeast(0), evidence);
}

/** Whether instructions pass a stalled one, and whether slow ones are replayed in order. */
export function readScheduler(times: Times, sheet: Sheet, jitter: number): void {
  const saved = saving(times, 'order', TURNS.order);
  if (!saved) return;
  const passes = saved.cycles > 3.5 + saved.noise / 2;
  const evidence = `additions behind a stalled one save ${figure(saved.cycles)} cycles by not needing its result`;
  sheet.set('core.issueOrder', exactly(passes ? 'out-of-order' : 'in-order'), evidence);
  if (passes) readReplay(times, sheet, jitter);
}
