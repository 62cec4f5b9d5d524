import type { Hierarchy } from './levels.ts';
import { TURNS } from './protocol.ts';
import { isInOrder } from './scheduler.ts';
import { between, exactly, figure, type Sheet, UNDECIDED } from './sheet.ts';
import type { Times } from './times.ts';

/** A distance at which no check takes a load and a store for overlapping. */
const FAR = 1280;
const SHADOW_ADDITIONS = 16;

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
  const evidence = `a load takes ${figure(same.y)} cycles a turn behind a store to its word, and ${figure(clear.y)} with the store ${clear.x} bytes on`;
  sheet.set(
    'lsu.overlapBytes',
    clear === near[0] ? between(1, clear.x) : exactly(clear.x),
    evidence,
    curve,
  );
}

/** In order: does a miss stop everything, or only its user? */
export function readStall(times: Times, sheet: Sheet, hierarchy: Hierarchy): void {
  const [none, alu] = ['none', 'alu'].map((name) => times.each(`shadow.${name}`, TURNS.memory / 2));
  const addition = times.slope('chain.alu')?.cycles ?? 1;
  const work = SHADOW_ADDITIONS * addition;
  if (!none || !alu || !isInOrder(sheet)) return;
  if (hierarchy.beyondHit(hierarchy.caches.length) < work || none.cycles < 2 * work) return;
  const added = alu.cycles - none.cycles;
  const evidence = `${SHADOW_ADDITIONS} additions between a miss and its use add ${figure(added)} cycles`;
  if (alu.noise < work / 4)
    sheet.set('core.stallOn', exactly(added > 0.6 * work ? 'miss' : 'use'), evidence);
}

/** The curves of the working sets, and the bandwidth of each level. */
export function readBandwidth(times: Times, sheet: Sheet): void {
  const labels = {
    chase: 'dependent loads',
    gather: 'independent loads',
    scatter: 'stores',
    update: 'dependent loads and stores',
  };
  for (const [family, label] of Object.entries(labels)) {
    const points = times.family(family).map(({ x, cycles }) => ({ x, y: cycles / TURNS.memory }));
    sheet.plot(label, 'working set (bytes)', 'cycles for each line', points);
  }
  const gathers = times.family('gather');
  let above = 0;
  for (const level of ['l1d', 'l2', 'l3', 'memory']) {
    const size = level === 'memory' ? Number.POSITIVE_INFINITY : sheet.number(`${level}.size`);
    if (size === null) return;
    const point = gathers.find(({ x }) => x >= (level === 'memory' ? 4 : 2) * above && x <= size);
    if (point && size > 0 && above > 0)
      sheet.observe(`independent loads from ${level}`, point.cycles / TURNS.memory, 'cycles each');
    above = Math.max(above, size);
  }
}
