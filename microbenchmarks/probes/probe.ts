import { PAGE } from '../../analysis/measure/protocol.ts';
import { KiB, MiB } from '../../analysis/vocabulary/bits.ts';
import { parseIsa } from '../../simulator/isa/isa.ts';
import { buildProgram } from '../harness/build.ts';
import { type Benchmark, betweenCounters, HARNESS_BYTES } from '../harness/harness.ts';
import type { Core, GeneratedProgram } from '../program.ts';
import { ARENA, byPass, CELL, ONE, repeat, ZERO } from './assembly.ts';

/** A core, with what the probes ask about it worked out. */
export interface Subject extends Core {
  xlen: 32 | 64;
  hasMultiply: boolean;
  hasDivide: boolean;
  /** The suffix of its widest floating-point format. */
  float: 'd' | 's' | null;
  /** The mnemonics that load and store a whole register. */
  load: string;
  store: string;
  /** The most that a program's arena can have. */
  arenaBytes: number;
  /** The most that a program's probes and their routines can have. */
  codeBytes: number;
}

/** The probes of one mechanism. They make one program, or several where the text is small. */
export interface ProbeGroup {
  name: string;
  probes: Benchmark[];
  arenaBytes?: number;
  /** Runs once, before the first probe. */
  prologue?: string;
  routines?: string;
  /** The size of `routines`, where directives make it more than its lines. */
  routineBytes?: number;
}

const MOST_ARENA = 52 * MiB;
/** For the harness, the names, the cell and the arena's alignment. */
const OTHER_DATA = 16 * KiB;
const START_UP_BYTES = 256;
/** Keeps the cell out of the sets that the probes of single accesses aim at. */
const CELL_OFFSET = 64;

export function subjectOf(core: Core): Subject {
  const { xlen, extensions } = parseIsa(core.isa);
  const { dataSize, textSize } = core.platform;
  const single = extensions.has('f') ? 's' : null;
  return {
    ...core,
    xlen,
    hasMultiply: extensions.has('zmmul'),
    hasDivide: extensions.has('m'),
    float: extensions.has('d') ? 'd' : single,
    load: xlen === 64 ? 'ld' : 'lw',
    store: xlen === 64 ? 'sd' : 'sw',
    arenaBytes: Math.max(
      0,
      Math.min(MOST_ARENA, Math.floor((dataSize - OTHER_DATA) / PAGE) * PAGE),
    ),
    codeBytes: textSize - HARNESS_BYTES.text - START_UP_BYTES,
  };
}

export interface WarmProbe {
  name: string;
  /** Runs once, before the first pass. */
  once?: string;
  /** Runs before each pass. s9 counts down to 0, in the timed one. */
  prepare?: string;
  body: string;
  /** The values of a1 in the passes that warm up and in the timed one. */
  turns?: [warmUp: number, timed: number];
  passes?: number;
  /** `body` starts at a multiple of this. */
  alignment?: number;
  /** Whether `body` leaves in a0 a value that depends on neither addresses nor unknown memory. */
  checksum?: boolean;
}

/** A cache that replaces at random needs several passes before it has stopped evicting the code. */
const STRAIGHT_PASSES = 7;

/** Times `body` several times and prints the last, when even the counter reads are in the cache. */
export function warmProbe(core: Core, probe: WarmProbe): Benchmark {
  const { name, once = '', prepare = '', body, turns, alignment = 16, checksum } = probe;
  const { passes = turns ? 2 : STRAIGHT_PASSES } = probe;
  const counterReads = 2;
  const setup = `
    ${once}
    li s9, ${passes - 1}
  9:${prepare}
    ${turns ? `li a1, ${turns[0]}\n li t6, ${turns[1]}\n${byPass('a1', 'a1', 't6')}` : ''}
    .balign ${alignment}
    ${repeat(alignment / 4 - counterReads, 'nop')}
    ${betweenCounters(core, body)}
    addi s9, s9, -1
    bgez s9, 9b`;
  return { name, setup, checksum };
}

/** An upper bound on the size of assembly whose only directive is `.balign`. */
function bytesOf(assembly: string): number {
  let bytes = 0;
  for (const line of assembly.split('\n')) {
    const alignment = /\.balign (\d+)/.exec(line);
    if (alignment) bytes += Number(alignment[1]);
    else if (/\b(li|la|call|bgez|bnez)\b/.test(line)) bytes += 8;
    else if (line.trim() !== '') bytes += 4;
  }
  return bytes;
}

/**
 * Linux backs a page that was only ever read with its one shared page of zeros. The fence keeps these
 * stores from draining under the first probe.
 */
const writeEachPage = (bytes: number): string => `
    mv t0, ${ARENA}
    li t1, ${Math.ceil(bytes / PAGE)}
    li t2, ${PAGE}
  1:sb zero, 0(t0)
    add t0, t0, t2
    addi t1, t1, -1
    bnez t1, 1b
    fence`;

function programOf(subject: Subject, group: ProbeGroup, name: string, probes: Benchmark[]) {
  const { arenaBytes = 0, prologue = '', routines = '' } = group;
  const description = { name, kind: 'probe' as const, benchmarks: probes.map((p) => p.name) };
  const setup = `
    li ${ZERO}, 0
    li ${ONE}, 1
    li s11, 0
    la ${CELL}, probe_cell
    la ${ARENA}, probe_arena
    ${subject.platform.kind === 'linux' && arenaBytes > 0 ? writeEachPage(arenaBytes) : ''}
    ${prologue}
    ${probes[0].setup}`;
  const support = `
    ${routines}
    .data
    .balign 256
    .zero ${CELL_OFFSET}
  probe_cell: ${subject.xlen === 64 ? '.dword' : '.word'} probe_cell
    .zero 640
    .bss
    .balign ${arenaBytes > 0 ? PAGE : 8}
  probe_arena: .zero ${arenaBytes}`;
  const benchmarks = [{ ...probes[0], setup }, ...probes.slice(1)];
  return buildProgram(subject, description, () => ({ benchmarks, support }));
}

/** A probe that the platform has no room for is left out. */
export function programsOf(subject: Subject, group: ProbeGroup): GeneratedProgram[] {
  if ((group.arenaBytes ?? 0) > subject.arenaBytes) return [];
  const shared =
    (group.routineBytes ?? bytesOf(group.routines ?? '')) + bytesOf(group.prologue ?? '');
  const room = subject.codeBytes - shared;
  const parts: Benchmark[][] = [];
  let left = 0;
  for (const probe of group.probes) {
    const bytes = bytesOf(`${probe.setup}\n${probe.timed ?? ''}`) + HARNESS_BYTES.textPerBenchmark;
    if (bytes > room) continue;
    if (bytes > left) {
      parts.push([]);
      left = room;
    }
    parts[parts.length - 1].push(probe);
    left -= bytes;
  }
  return parts.map((probes, index) =>
    programOf(subject, group, index === 0 ? group.name : `${group.name}-${index + 1}`, probes),
  );
}
