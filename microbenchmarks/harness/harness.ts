import { parseIsa } from '../../simulator/isa/isa.ts';
import type { Core } from '../program.ts';
import { consoleOf } from './console.ts';
import { reportRoutine } from './report.ts';

/**
 * One timed region, in assembly. `setup` runs straight into `timed`, with every register kept.
 * Both may change any register but sp, gp and tp; s0-s11 and the floating-point registers also
 * survive from one benchmark to the next.
 */
export interface Benchmark {
  name: string;
  setup?: string;
  /** Without it, `setup` has timed itself with `betweenCounters`, perhaps more than once. */
  timed?: string;
  /** Whether `timed` leaves a checksum in a0. */
  checksum?: boolean;
}

export interface ProgramSource {
  benchmarks: Benchmark[];
  /** Routines and data, starting in `.text`. Not every loader clears `.bss`. */
  support?: string;
}

/** What the harness itself takes of the platform's memory, at most, in bytes. */
export const HARNESS_BYTES = {
  text: 1024,
  textPerBenchmark: 64,
  data: 5 * 1024,
  dataPerBenchmark: 64,
};

const STACK_BYTES = 4096;
const MSTATUS_FS_INITIAL = 0x2000;

const xlenOf = (core: Core): 32 | 64 => parseIsa(core.isa).xlen;

function startUp(core: Core): string {
  const { kind, csrs } = core.platform;
  const hasFloat = parseIsa(core.isa).extensions.has('f');
  const enableFloat = `li t0, ${MSTATUS_FS_INITIAL}\n csrs mstatus, t0`;
  return `
    .globl _start
  _start:
    la sp, harness_stack_top
    ${hasFloat && kind !== 'linux' ? enableFloat : ''}
    ${Object.entries(csrs)
      .map(([csr, value]) => `li t0, ${value}\n csrw ${csr}, t0`)
      .join('\n')}`;
}

/** What stands before and after a timed region, and what then leaves its cycles in a1 and its instructions in a2. */
export function counterReads({ platform }: Core): Record<'start' | 'stop' | 'subtract', string> {
  const readInstructions = (register: string) =>
    platform.instret === 'none' ? `li ${register}, 0` : `csrr ${register}, ${platform.instret}`;
  return {
    start: `${readInstructions('gp')}\n csrr tp, ${platform.cycle}`,
    stop: `csrr a1, ${platform.cycle}\n${readInstructions('a2')}`,
    subtract: 'sub a1, a1, tp\n sub a2, a2, gp',
  };
}

export function betweenCounters(core: Core, body: string): string {
  const { start, stop, subtract } = counterReads(core);
  return [start, body, stop, subtract].join('\n');
}

function timedRegion(core: Core, benchmark: Benchmark, index: number): string {
  return `
    ${benchmark.setup ?? ''}
    ${benchmark.timed === undefined ? '' : betweenCounters(core, benchmark.timed)}
    la a3, harness_name_${index}
    li a6, ${benchmark.checksum ? 1 : 0}
    call harness_report`;
}

/** The whole program as GNU assembly. */
export function programText(core: Core, { benchmarks, support = '' }: ProgramSource): string {
  const console = consoleOf(core.platform, xlenOf(core));
  return `
    .text
    ${startUp(core)}
    ${benchmarks.map((benchmark, index) => timedRegion(core, benchmark, index)).join('\n')}
    ${console.exit}
  1:j 1b
    ${reportRoutine(console, xlenOf(core))}
    ${support}
    ${console.declarations}
    .data
    ${benchmarks.map(({ name }, index) => `harness_name_${index}: .asciz "${name}"`).join('\n')}
    .bss
    .balign 16
    .zero ${STACK_BYTES}
  harness_stack_top:
`;
}
