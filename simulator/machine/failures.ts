// What a user is told of an exception that the program does not handle.
import { hex } from '../../analysis/vocabulary/bits.ts';
import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import { decode } from '../isa/decode.ts';
import { disassemble } from '../isa/disassemble.ts';
import { Kind } from '../isa/kinds.ts';
import { CSR_NAMES } from '../isa/names.ts';
import { missingExtension } from '../isa/table/table.ts';
import { symbolAt } from './elf-routines.ts';
import type { Hart } from './hart.ts';
import { Cause } from './privileged.ts';

const FAULTS: Record<number, string> = {
  [Cause.MisalignedFetch]: 'a jump to the misaligned address',
  [Cause.FetchAccess]: 'a fetch from the unmapped address',
  [Cause.MisalignedLoad]: 'a misaligned atomic load from',
  [Cause.LoadAccess]: 'a load from the unmapped address',
  [Cause.MisalignedStore]: 'a misaligned atomic store to',
  [Cause.StoreAccess]: 'a store to the unmapped or read-only address',
  [Cause.FetchPage]: 'a page fault fetching from',
  [Cause.LoadPage]: 'a page fault loading from',
  [Cause.StorePage]: 'a page fault storing to',
};

function describeIllegal({ isa, pc, executed: { encoding } }: Hart): string {
  const what = `illegal instruction 0x${(encoding >>> 0).toString(16).padStart(8, '0')}`;
  return decode(encoding, isa.xlen)
    ? `${what} (${disassemble(encoding, isa.xlen, pc >>> 0)})`
    : what;
}

/** What would let the program go on, where the target may be what is wrong. */
export function remedyFor(
  { isa, environment, program, executed: { encoding } }: Hart,
  cause: Cause,
): string {
  const isCall = cause >= Cause.EnvironmentCall && cause < Cause.FetchPage;
  // A C library for Linux faults on its missing stack before it makes any call.
  if (isCall || (!environment.isPaged && program.symbols.has('__libc_start_main'))) {
    return '. A Linux program needs platform: linux';
  }
  const instruction = cause === Cause.IllegalInstruction && decode(encoding, isa.xlen)?.instruction;
  if (!instruction) return '';
  const missing = missingExtension(instruction, isa);
  if (missing) return `. Add the ${missing} extension to the target's isa`;
  if (instruction.extension === 'zicsr' && !CSR_NAMES.has(encoding >>> 20)) {
    return ". List a custom CSR in the platform's csrs";
  }
  const needsPrivilege = environment.isPaged && instruction.kind === Kind.System;
  return needsPrivilege ? '. A bare-metal program needs a platform other than linux' : '';
}

export function describe(hart: Hart, cause: Cause, value: bigint): string {
  if (cause in FAULTS) return `${FAULTS[cause]} ${hex(value)}`;
  if (cause === Cause.IllegalInstruction) return describeIllegal(hart);
  return cause === Cause.Breakpoint ? 'a breakpoint' : 'an ecall with no handler';
}

/** An error that names the PC and its function. Whoever reports it names the program. */
export function failure({ program, widePc }: Hart, what: string, remedy = ''): ProgramError {
  const routine = symbolAt(program, Number(widePc));
  const place = `PC ${hex(widePc)}${routine ? ` in ${routine}` : ''}`;
  return new ProgramError(`${what} at ${place}${remedy}.`);
}
