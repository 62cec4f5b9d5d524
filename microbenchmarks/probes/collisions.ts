import { KiB } from '../../analysis/measure/protocol.ts';
import { loop, ONE, repeat, skipOn } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** Taken branches that give every tested branch the same history. */
const HISTORY = 14;
const NEAREST = 256;
const FURTHEST = 64 * KiB;
/** Room for the probes that call the routines. */
const CALLERS_BYTES = 4 * KiB;

const TESTED = `${skipOn('bnez a5')}\n ret`;

const TURN = `
    li a5, 1
    jal probe_history
    jal probe_taken
    li a5, 0
    ${repeat(2, 'jal probe_history\n jalr a6')}`;

/** The loop lies between the first branch and the nearest other, so as to share a set with neither. */
const ROUTINES = `
    .balign ${NEAREST}
  probe_taken:
    ${TESTED}
    .org probe_taken + 64
  probe_history:
    ${repeat(HISTORY, `bgtz ${ONE}, .+8\n nop`)}
    ret
  probe_collide:
    mv t3, ra
    ${loop(TURN)}
    mv ra, t3
    ret`;

/**
 * One branch is always taken, and another, which runs twice as often, never. Where their distance
 * is a multiple of the table's span they share a counter, and the first is always mispredicted.
 */
export function collisions(subject: Subject): ProbeGroup {
  const furthest = Math.min(FURTHEST, subject.codeBytes - CALLERS_BYTES);
  const distances: number[] = [];
  for (let distance = NEAREST; distance <= furthest; distance *= 2) distances.push(distance);
  const others = distances.map((distance) => `.org probe_taken + ${distance}\n${TESTED}`);
  return {
    name: 'probe-collisions',
    probes: distances.map((distance) =>
      warmProbe(subject, {
        name: `aliasing.apart.${distance}`,
        once: `la a6, probe_taken + ${distance}`,
        body: 'call probe_collide',
        turns: [12, 24],
      }),
    ),
    routines: [ROUTINES, ...others].join('\n'),
    routineBytes: Math.max(0, ...distances) + 2 * NEAREST,
  };
}
