import type { Instruction } from '../instruction.ts';
import type { Isa } from '../isa.ts';
import { ATOMIC } from './atomic.ts';
import { BIT_MANIPULATION } from './bit-manipulation.ts';
import { compressedForms } from './compressed.ts';
import { FLOAT } from './float.ts';
import { INTEGER } from './integer.ts';
import { SYSTEM } from './system.ts';

const FULL_SIZE = [...INTEGER, ...SYSTEM, ...ATOMIC, ...FLOAT, ...BIT_MANIPULATION];

/** Every instruction. The decoder, the assembler and the disassembler all derive from this. */
export const INSTRUCTIONS: readonly Instruction[] = [...FULL_SIZE, ...compressedForms(FULL_SIZE)];

/** The extension that `isa` would need in order to have the instruction, if it lacks one. */
export function missingExtension({ extension, size }: Instruction, isa: Isa): string | null {
  if (size === 2 && !isa.extensions.has('c')) return 'c';
  if (isa.extensions.has(extension)) return null;
  return extension === 'zmmul' ? 'm' : extension;
}
