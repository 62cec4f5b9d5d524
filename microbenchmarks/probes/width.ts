import { TURNS } from '../../analysis/measure/protocol.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  CELL,
  divisions,
  lines,
  longestDividend,
  loop,
  repeat,
  SCRATCH,
  ZERO,
} from './assembly.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** Instructions that each hold the pipeline for long, in a chain through a0. */
export const slowChain = (subject: Subject, count: number): string =>
  subject.hasDivide ? divisions(count, 'a0') : repeat(2 * count, `${subject.load} a0, 0(a0)`);

export const slowChainStart = (subject: Subject): string =>
  subject.hasDivide ? longestDividend('a0', subject.xlen) : `mv a0, ${CELL}`;

/** Additions behind a stalled instruction, which either need its result or could pass it. */
function order(subject: Subject, name: string, source: string): Benchmark {
  const body = `
    ${slowChain(subject, 2)}
    add a0, a0, ${ZERO}
    and a3, ${source}, ${ZERO}
    ${repeat(11, 'add a3, a3, a3')}
    add a0, a0, a3`;
  const prepare = slowChainStart(subject);
  return warmProbe(subject, { name, prepare, body: loop(body), turns: [4, TURNS.order] });
}

/** A loop of `length` instructions that starts `offset` bytes into a line. */
function block(subject: Subject, offset: number, length: number): Benchmark {
  return warmProbe(subject, {
    name: `block.${offset}.${length}`,
    body: `${repeat(offset / 4, 'nop')}\n${loop(repeat(length - 2, 'nop'))}`,
    turns: [32, TURNS.block],
    alignment: 64,
  });
}

/** Accesses through `source` and additions of it, which write no register and so need none. */
const mixed = (count: number, access: 'lw' | 'sw', source: string): string =>
  lines(count, (i) =>
    i % 3 === 0 ? `${access} zero, ${SCRATCH}(${source})` : `add zero, ${source}, ${source}`,
  );

/** Short runs that a stall has lined up in front of one stage, so that they show its own width. */
function bursts(subject: Subject): Benchmark[] {
  const stall = slowChain(subject, 4);
  const start = slowChainStart(subject);
  const { instret } = subject.platform;
  const hold = instret === 'none' ? 'add zero, a0, a0' : `csrr t6, ${instret}`;
  const each = (
    family: string,
    counts: number[],
    prepare: string,
    body: (count: number) => string,
  ) =>
    counts.map((count) =>
      warmProbe(subject, { name: `${family}.${count}`, prepare, body: body(count) }),
    );
  return [
    ...each('dispatch', [6, 18], `${start}\n${stall}`, (count) => mixed(count, 'lw', CELL)),
    // Where a read of the cycle counter stops fetch, only a stall after it fills the fetch queue.
    ...each(
      'resume',
      [1, 2, 4, 6, 8, 12],
      start,
      (count) => `${stall}\n${hold}\n${repeat(count, 'nop')}`,
    ),
    // The nops commit under the stall, so all that they add is their way to the units.
    ...each('lead', [0, 12, 24], start, (count) => `${repeat(count, 'nop')}\n${stall}`),
    // Stores and additions, which are all as quick, wake at once.
    ...each(
      'issue',
      [6, 12, 18],
      `mv a0, ${CELL}`,
      (count) => `${stall}\n${mixed(count, 'sw', 'a0')}`,
    ),
    // The nops are done before the stall is, so all that they add is their commit.
    ...each(
      'commit',
      [0, 1, 2, 3, 4, 6, 8, 12, 24],
      start,
      (count) => `${stall}\n${repeat(count, 'nop')}`,
    ),
  ];
}

/** Two reads of the cycle counter, with nothing between them or a read of the other counter. */
function counterReads(subject: Subject): Benchmark[] {
  const { instret } = subject.platform;
  const bodies = { none: '', ...(instret !== 'none' && { instret: `csrr t6, ${instret}` }) };
  return Object.entries(bodies).map(([name, body]) =>
    warmProbe(subject, { name: `lone.${name}`, body }),
  );
}

export function widths(subject: Subject): ProbeGroup {
  const probes = [
    order(subject, 'order.free', ZERO),
    order(subject, 'order.tied', 'a0'),
    ...counterReads(subject),
    ...bursts(subject),
    ...[2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13, 16, 17, 25].map((length) => block(subject, 0, length)),
    ...[2, 3, 4, 6, 8, 16].map((length) => block(subject, 4, length)),
  ];
  return { name: 'probe-width', probes };
}
