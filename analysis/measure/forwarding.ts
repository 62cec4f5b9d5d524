import { TURNS } from './protocol.ts';
import { between, exactly, figure, inCycles, type Sheet, UNDECIDED } from './sheet.ts';
import type { Times } from './times.ts';

/** A distance at which no check takes a load and a store for overlapping. */
const FAR = 1280;

/** What a load pays for a store just before it, to the same word or one nearby. */
export function readForwarding(times: Times, sheet: Sheet): void {
  const forwards = times.variants('forward').map((name) => ({
    x: name,
    y: (times.each(`forward.${name}`, TURNS.forward)?.cycles ?? 0) - 1,
  }));
  sheet.plot('forwarding', 'the load against the store', 'cycles from store to use', forwards);
  for (const { x, y } of forwards)
    sheet.observe(`store to ${x === 'word' ? 'same' : x} load`, y, 'cycles');

  const points = times.family('alias').map(({ x, cycles, noise }) => ({
    x,
    y: cycles / TURNS.forward,
    noise: noise / TURNS.forward,
  }));
  const [same, ...near] = points.filter(({ x }) => x < FAR);
  const far = points.find(({ x }) => x === FAR);
  if (!same || !far) return;
  const curve = sheet.plot(
    'false aliasing',
    'from the load to the store (bytes)',
    'cycles a turn',
    points.slice(1),
    'x',
  );
  if (same.y - far.y < 2 + 2 * same.noise) {
    sheet.set(
      'lsu.overlapBytes',
      UNDECIDED,
      'a load waits as long for a distant store as for one to its own word',
      curve,
    );
    return;
  }
  const clear = near.find(({ y }) => y < (same.y + far.y) / 2);
  if (!clear) return;
  const evidence = `a load takes ${inCycles(same.y)} a turn behind a store to its word, and ${figure(clear.y)} with the store ${clear.x} bytes on`;
  sheet.set(
    'lsu.overlapBytes',
    clear === near[0] ? between(1, clear.x) : exactly(clear.x),
    evidence,
    curve,
  );
}
