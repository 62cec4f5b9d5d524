import { PAGE, TURNS } from '../../analysis/measure/protocol.ts';
import { MiB } from '../../analysis/vocabulary/bits.ts';
import type { Benchmark } from '../harness/harness.ts';
import { ARENA, inArena, loop, NEXT_OFFSET, offsets, SWAP_STEPS, waitFor } from './assembly.ts';
import { fetchGroup } from './fetches.ts';
import { pageFetches } from './instruction-cache.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';
import { barrier, SAMPLE, sampleRoutine } from './sample.ts';

/** Sizes to tell apart. Round ones lie midway between two. */
const FIRST_LEVEL = [
  5, 6, 7, 8, 9, 11, 14, 18, 22, 26, 30, 36, 44, 52, 60, 72, 88, 104, 120, 132, 144, 176, 208, 240,
  288,
];
const SECOND_LEVEL = [384, 768, 1536, 3072, 6144];
const MEGAPAGE = 2 * MiB;
/** Valid, readable, writable, executable, accessed and dirty. */
const LEAF = 0xcf;
const SV39 = 8;
const MSTATUS_MPP = 0x1800;
/** Loads and stores translate as if in supervisor mode. */
const MSTATUS_MPRV_SUPERVISOR = 0x2_0800;

/** Writes t2 entries from t0 on: t1, and each `step` more than the last. */
const fillTable = (step: number): string => `
    li t3, ${step}
  1:sd t1, 0(t0)
    add t1, t1, t3
    addi t0, t0, 8
    addi t2, t2, -1
    bnez t2, 1b`;

/**
 * Maps memory to itself, the arena in small pages, and turns translation on for data. The program
 * stays in machine mode, where it can read any counter. The tables follow `bytes` of the arena.
 */
function enableSv39(bytes: number): string {
  const leafTables = Math.ceil(bytes / MEGAPAGE) + 1;
  return `
    ${inArena('a0', bytes)}
    ${inArena('a1', bytes + PAGE)}
    ${inArena('a2', bytes + 2 * PAGE)}
    mv t0, a0\n li t1, ${LEAF}\n li t2, 256\n${fillTable(2 ** 28)}
    srli a3, ${ARENA}, 30
    mv t0, a1\n slli t1, a3, 28\n ori t1, t1, ${LEAF}\n li t2, 512\n${fillTable(2 ** 19)}
    slli t0, a3, 3\n add t0, t0, a0\n srli t1, a1, 2\n ori t1, t1, 1\n sd t1, 0(t0)
    srli a3, ${ARENA}, 21
    mv t0, a2\n slli t1, a3, 19\n ori t1, t1, ${LEAF}\n li t2, ${512 * leafTables}\n${fillTable(2 ** 10)}
    andi t0, a3, 511\n slli t0, t0, 3\n add t0, t0, a1
    srli t1, a2, 2\n ori t1, t1, 1\n li t2, ${leafTables}\n${fillTable(2 ** 10)}
    la t0, 2f
    csrw mtvec, t0
    li t0, -1
    csrw pmpaddr0, t0
    li t0, 0x1f
    csrw pmpcfg0, t0
    .balign 4
  2:li t0, ${SV39}\n slli t0, t0, 60\n srli t1, a0, 12\n or t0, t0, t1
    csrw satp, t0
    sfence.vma
    li t0, ${MSTATUS_MPP}\n csrc mstatus, t0
    li t0, ${MSTATUS_MPRV_SUPERVISOR}\n csrs mstatus, t0`;
}

/**
 * Reads the target, and then a line in another set of so many pages that a TLB needs `entries`
 * entries to keep all. Two of them are for the target and the cell. The first barrier keeps a wrong
 * path of the probe before from reading the target again.
 */
function reach(subject: Subject, entries: number): Benchmark {
  const setup = `
    ${inArena('a0', 2 * PAGE - 384)}
    ${barrier(subject)}
    lbu t0, 0(a0)
    ${barrier(subject)}
    ${inArena('t1', 2 * PAGE + 2048)}
    li t2, ${PAGE + 256}
    li t3, ${PAGE - 256}
    li a1, ${entries - 2}
    ${loop(`${barrier(subject)}\n lbu t0, 0(t1)\n add t1, t1, t2\n${SWAP_STEPS}`)}
    ${SAMPLE}`;
  return { name: `reach.${entries}`, setup };
}

/** A chase with one line in each of `pages` pages, spread over the sets of the cache. */
function pageChase(subject: Subject, pages: number): Benchmark {
  const address = 'srli t1, a2, 6\n andi t1, t1, 0x7c0\n add t1, t1, a2\n add t1, t1, a0';
  return warmProbe(subject, {
    name: `pages.${pages}`,
    prepare: `${offsets(PAGE, pages * PAGE)}\n mv a0, ${ARENA}`,
    body: loop(`${address}\n${NEXT_OFFSET}\n lw t0, 0(t1)\n${waitFor('a0', 't0')}`),
    turns: [pages, Math.max(pages, TURNS.memory)],
  });
}

export function translation(subject: Subject): ProbeGroup[] {
  const isLinux = subject.platform.kind === 'linux';
  if (!isLinux && (subject.platform.mmu !== 'sv39' || subject.xlen !== 64)) return [];
  const group = (name: string, counts: number[], probe: typeof reach): ProbeGroup => {
    const bytesFor = (pages: number) => (pages + 32) * PAGE;
    const tablesFor = (pages: number) =>
      isLinux ? 0 : (4 + Math.ceil(bytesFor(pages) / MEGAPAGE)) * PAGE;
    const fitting = counts.filter(
      (pages) => bytesFor(pages) + tablesFor(pages) <= subject.arenaBytes,
    );
    const most = Math.max(0, ...fitting);
    return {
      name,
      probes: fitting.map((pages) => probe(subject, pages)),
      arenaBytes: bytesFor(most) + tablesFor(most),
      prologue: isLinux ? '' : enableSv39(bytesFor(most)),
      routines: sampleRoutine(subject),
    };
  };
  const codePages = [
    1,
    ...FIRST_LEVEL.filter((entries) => entries <= 144).map((entries) => entries - 2),
  ];
  return [
    group('probe-tlb-reach', [3, ...FIRST_LEVEL, ...SECOND_LEVEL], reach),
    group('probe-pages', [8, 32, 64, 128, 256, 1024, 4096], pageChase),
    ...(isLinux ? [fetchGroup(subject, 'probe-fetch-pages', codePages.map(pageFetches))] : []),
  ];
}
