import { TURNS } from './protocol.ts';
import type { Sheet } from './sheet.ts';
import { difference, type Time, type Times } from './times.ts';

/** The least that a misprediction in every turn adds to it. */
const LEAST_STEP = 1.5;
/** And the least share of it: a turn that is slow for other mispredictions varies by as much. */
const LEAST_SHARE = 0.02;
/** A turn that takes this many times as long though the branches agree has met a cache's conflict. */
const CONFLICT = 1.05;
/** A taken branch costs or saves no more. If it seems to, the probe's other branches collide. */
const MOST_UNSHARED = 6;
const BYTES_PER_COUNTER = 4;

/** At a distance of `x`, and beyond a `turn` in which the branches agree. */
type Extra = Time & { x: number; turn: number };

/** Whether every time from this one on lies well above every earlier one. */
function stepsUpAt(index: number, extras: Extra[]): boolean {
  const before = extras.slice(0, index).map(({ cycles, noise }) => cycles + noise);
  const after = extras.slice(index).map(({ cycles, noise }) => cycles - noise);
  const [least, most] = [Math.min(...before), Math.max(...before)];
  return (
    index > 0 &&
    Math.min(...after) - most >
      Math.max(LEAST_STEP, LEAST_SHARE * extras[0].turn, (most - least) / 2)
  );
}

/** What opposed branches add to a turn at each distance, short of one where caches conflict. */
function extrasOf(times: Times): Extra[] {
  const pairs = times.family('aliasing.opposed').flatMap(({ x }) => {
    const [opposed, agreed] = ['opposed', 'agreed'].map((name) =>
      times.each(`aliasing.${name}.${x}`, TURNS.collision),
    );
    return opposed && agreed ? [{ x, opposed, agreed }] : [];
  });
  const conflict = pairs.find(({ agreed }) => agreed.cycles > CONFLICT * pairs[0].agreed.cycles);
  return pairs
    .filter(({ x }) => x < (conflict?.x ?? Infinity))
    .map(({ x, opposed, agreed }) => ({ x, turn: agreed.cycles, ...difference(opposed, agreed) }));
}

/** The size of an untagged predictor, from the distance at which two branches share a counter. */
export function readDirectionTable(times: Times, sheet: Sheet): void {
  const extras = extrasOf(times);
  const step = extras.find((_, index) => stepsUpAt(index, extras));
  const predictor = sheet.parameters['branch.predictor']?.value;
  if (!step || (predictor !== 'bimodal' && predictor !== 'gshare')) return;
  if (Math.abs(extras[0].cycles) - extras[0].noise > MOST_UNSHARED) return;
  const curve = sheet.plot(
    'two opposed branches',
    'their distance (bytes)',
    'cycles a turn more than if they agree',
    extras.map(({ x, cycles }) => ({ x, y: cycles })),
  );
  const value = step.x / BYTES_PER_COUNTER;
  // A core with compressed instructions may have a counter for every two bytes.
  sheet.set(
    'branch.entries',
    { value, low: value, high: 2 * value },
    `two branches share a counter from ${step.x} bytes apart`,
    curve,
  );
}
