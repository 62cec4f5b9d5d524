import { TURNS } from '../../analysis/measure/protocol.ts';
import { KiB } from '../../analysis/vocabulary/bits.ts';
import { loop, ONE, repeat, skipOn } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** Taken branches that give every tested branch the same history. */
const HISTORY = 14;
const NEAREST = 256;
const FURTHEST = 66 * KiB;
/** Room for the probes that call the routines. */
const CALLERS_BYTES = 6 * KiB;

const TESTED = `${skipOn('bnez a5')}\n ret`;

const TURN = `
    mv a5, a7
    jal probe_history
    jal probe_first
    li a5, 0
    ${repeat(2, 'jal probe_history\n jalr a6')}`;

/** The loop lies between the first branch and the nearest other, so as to share a set with neither. */
const ROUTINES = `
    .balign ${NEAREST}
  probe_first:
    ${TESTED}
    .org probe_first + 64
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
 * Where both agree, only the caches and the BTB feel the distance.
 */
export function collisions(subject: Subject): ProbeGroup {
  const furthest = Math.min(FURTHEST, subject.codeBytes - CALLERS_BYTES);
  const distances: number[] = [];
  for (let distance = NEAREST; distance <= furthest; distance *= 2) distances.push(distance);
  const others = distances.map((distance) => `.org probe_first + ${distance}\n${TESTED}`);
  return {
    name: 'probe-collisions',
    probes: distances.flatMap((distance) =>
      Object.entries({ opposed: 1, agreed: 0 }).map(([name, isTaken]) =>
        warmProbe(subject, {
          name: `aliasing.${name}.${distance}`,
          once: `la a6, probe_first + ${distance}\n li a7, ${isTaken}`,
          body: 'call probe_collide',
          turns: [8, TURNS.collision],
        }),
      ),
    ),
    routines: [ROUTINES, ...others].join('\n'),
    routineBytes: Math.max(0, ...distances) + 2 * NEAREST,
  };
}
