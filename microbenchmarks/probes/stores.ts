import { PAGE, STORE_PAUSE, TOTALS, TURNS, turnsFor } from '../../analysis/measure/protocol.ts';
import { KiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import { ARENA, CELL, inArena, lines, loop, repeat, SCRATCH, waitFor, ZERO } from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

const ALIAS_DISTANCES = [4, 8, 16, 32, 64, 128, PAGE];
/** Additions between the load and the store, which a false dependence turns into a chain. */
const ALIAS_DELAY = 4;

function storeThenLoad(subject: Subject, name: string, body: string, distance = 0): Benchmark {
  return warmProbe(subject, {
    name,
    once: `mv a3, ${ARENA}\n${inArena('a4', distance)}\n sw ${ZERO}, 0(a3)\n lw t0, 0(a4)`,
    prepare: 'li a0, 0',
    body: loop(repeat(4, body)),
    turns: [16, TURNS.forward / 4],
    checksum: true,
  });
}

/** A value that goes through memory: whole, in part, and into a wider load. */
const FORWARDS = { word: ['sw', 'lw'], narrower: ['sw', 'lbu'], wider: ['sb', 'lw'] };

export function forwarding(subject: Subject): ProbeGroup {
  const forwards = Object.entries(FORWARDS).map(([name, [store, load]]) =>
    storeThenLoad(
      subject,
      `forward.${name}`,
      `${store} a0, 0(a3)\n ${load} a0, 0(a3)\n addi a0, a0, 1`,
    ),
  );
  const delay = repeat(ALIAS_DELAY, 'addi a0, a0, 1');
  const aliases = [0, ...ALIAS_DISTANCES, 1280].map((distance) =>
    storeThenLoad(subject, `alias.${distance}`, `lw a0, 0(a3)\n${delay}\n sw a0, 0(a4)`, distance),
  );
  // The store's address comes late, and the load has nothing to do with it.
  const late = `lw a0, 0(a3)\n${delay}\n mv t0, a4\n${waitFor('t0', 'a0')}\n sw a1, 0(t0)`;
  const probes = [...forwards, ...aliases, storeThenLoad(subject, 'late-address', late, 1280)];
  return { name: 'probe-forwarding', probes, arenaBytes: PAGE + KiB };
}

/** `count` stores that miss and then a pause, in which buffers can drain. */
function missingStores(subject: Subject, count: number, page: number): Benchmark {
  const stores = lines(count, (i) => `sw a1, ${-64 * i}(a3)`);
  return warmProbe(subject, {
    name: `store-burst.${count}`,
    once: inArena('a3', (page + 1) * 8 * PAGE - 64),
    body: loop(`${stores}\n addi a3, a3, ${-64 * count}\n${repeat(STORE_PAUSE, 'addi a0, a0, 1')}`),
    turns: [1, TURNS.storeBurst],
  });
}

export function storeBuffers(subject: Subject): ProbeGroup {
  const bursts = [1, 2, 4, 8, 16, 32];
  const steady = (name: string, stride: number) =>
    warmProbe(subject, {
      name: `stores.${name}`,
      once: lines(8, (i) => `lw t0, ${SCRATCH + stride * i}(${CELL})`),
      body: loop(lines(48, (i) => `sw zero, ${SCRATCH + stride * (i % 8)}(${CELL})`)),
      turns: [4, turnsFor(TOTALS.stores, 48)],
    });
  const probes = [
    steady('word', 0),
    steady('spread', 32),
    ...bursts.map((count, i) => missingStores(subject, count, i)),
  ];
  return { name: 'probe-stores', probes, arenaBytes: bursts.length * 8 * PAGE };
}
