import { consoleOf } from '../../microbenchmarks/harness/console.ts';
import { reportRoutine } from '../../microbenchmarks/harness/report.ts';
import { Registers } from '../../simulator/isa/kinds.ts';
import { CSR } from '../../simulator/isa/names.ts';
import type { Hart } from '../../simulator/machine/hart.ts';
import type { Platform } from '../../simulator/machine/platform.ts';
import { Status } from '../../simulator/machine/privileged.ts';
import type { Window } from '../../simulator/sampling/window.ts';

export interface CheckpointSource {
  name: string;
  /** As it stands at the start of the warm-up. */
  hart: Hart;
  platform: Platform;
  window: Window;
  /** A register that the window never uses. It counts the passes through the markers. */
  counter: number;
}

const LINE_BYTES = 256;
const STACK_BYTES = 32;
const T0 = 5;
const T1 = 6;

const numbersFrom = (first: number, end: number): number[] =>
  Array.from({ length: end - first }, (_, index) => first + index);

function restoreControl({ control }: Hart): string[] {
  const { vector, returnPc, cause } = control.machine;
  const traps: [number, bigint][] =
    vector === null
      ? []
      : [
          [CSR.mtvec, vector],
          [CSR.mepc, returnPc],
          [CSR.mcause, cause],
        ];
  return [...control.storage, ...traps].map(([csr, value]) => `li t0, ${value}\n csrw ${csr}, t0`);
}

function restoreFloats({ isa, floatFlags, roundingMode }: Hart): string[] {
  const load = isa.extensions.has('d') ? 'fld' : 'flw';
  return [
    `li t0, ${Status.Fs}\n csrs mstatus, t0`,
    `li t0, ${floatFlags | (roundingMode << 5)}\n csrw fcsr, t0`,
    'la t0, checkpoint_registers',
    ...numbersFrom(Registers.FirstFloat, Registers.Count).map(
      (register) => `${load} f${register - Registers.FirstFloat}, ${8 * register}(t0)`,
    ),
  ];
}

/**
 * The code that a checkpoint adds to a program. The counter falls by two at each pass: it reaches
 * 0 where the interval starts, and is then set to an odd number, so that it reaches -1 at the end.
 */
export function checkpointText({
  name,
  hart,
  platform,
  window,
  counter,
}: CheckpointSource): string {
  const { markers, passes, usesRegister } = window;
  const { xlen } = hart.isa;
  const [load, store] = xlen === 64 ? ['ld', 'sd'] : ['lw', 'sw'];
  const [count, spare] = [`x${counter}`, `x${counter === T0 ? T1 : T0}`];
  const console = consoleOf(platform, xlen);
  const distinct = markers.filter(({ pc }, index) => index === 0 || pc !== markers[0].pc);
  const stubs = distinct.map(
    ({ pc, encoding }, index) => `
    .balign 32
  checkpoint_marker_${index}:
    addi ${count}, ${count}, -2
    blez ${count}, 2f
  1:.word ${encoding >>> 0}
    j ${pc + 4}
  2:beqz ${count}, 3f
    csrr a1, ${platform.cycle}
    j checkpoint_report
  3:la ${count}, checkpoint_saved
    ${store} ${spare}, 0(${count})
    csrr ${spare}, ${platform.cycle}
    ${store} ${spare}, 8(${count})
    ${load} ${spare}, 0(${count})
    li ${count}, ${2 * passes[1] - 1}
    j 1b`,
  );
  const usesFloats = usesRegister.includes(1, Registers.FirstFloat);
  return `
    .text
  checkpoint_restore:
    ${[...restoreControl(hart), ...(usesFloats ? restoreFloats(hart) : [])].join('\n')}
    la ${count}, checkpoint_registers
    ${numbersFrom(1, Registers.FirstFloat)
      .filter((register) => register !== counter)
      .map((register) => `${load} x${register}, ${8 * register}(${count})`)
      .join('\n')}
    li ${count}, ${2 * passes[0]}
    j ${hart.widePc}
    ${stubs.join('\n')}
  checkpoint_report:
    la sp, checkpoint_saved
    ${load} t0, 8(sp)
    sub a1, a1, t0
    li a2, ${markers[1].sequence - markers[0].sequence}
    la a3, checkpoint_name
    li a6, 0
    call harness_report
    ${console.exit}
  1:j 1b
    ${reportRoutine(console, xlen)}
    .data
  checkpoint_registers:
    .dword ${numbersFrom(0, usesFloats ? Registers.Count : Registers.FirstFloat)
      .map((register) => hart.wide[register])
      .join(', ')}
    .zero ${STACK_BYTES}
  checkpoint_saved: .zero 16
  harness_line: .zero ${LINE_BYTES + name.length}
  checkpoint_name: .asciz "${name}"
`;
}
