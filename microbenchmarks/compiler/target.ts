import { parseIsa } from '../../simulator/isa/isa.ts';
import { isPointer, type Type } from './syntax.ts';

/** What the compiler needs to know of an ISA. */
export interface Target {
  xlen: 32 | 64;
  hasMultiply: boolean;
  /** Bytes in a `real`; 0 without floating point. */
  realBytes: 0 | 4 | 8;
}

export function targetOf(isa: string): Target {
  const { xlen, extensions } = parseIsa(isa);
  const singleBytes = extensions.has('f') ? 4 : 0;
  const realBytes = extensions.has('d') ? 8 : singleBytes;
  return { xlen, hasMultiply: extensions.has('m'), realBytes };
}

export function sizeOf(type: Type, target: Target): number {
  if (isPointer(type) || type === 'Handler') return target.xlen / 8;
  return { u8: 1, s16: 2, real: target.realBytes }[type] ?? 4;
}

export function accessMnemonic(direction: 'l' | 's', type: Type, target: Target): string {
  const width = 'bhwd'[Math.log2(sizeOf(type, target))];
  const unsigned = type === 'u8' && direction === 'l' ? 'u' : '';
  return `${type === 'real' ? 'f' : ''}${direction}${width}${unsigned}`;
}

/** The `w` that keeps a 32-bit result sign-extended in a 64-bit register. */
export const wordSuffix = (target: Target): string => (target.xlen === 64 ? 'w' : '');
export const realSuffix = (target: Target): string => (target.realBytes === 8 ? 'd' : 's');
