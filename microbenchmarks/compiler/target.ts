import { isPointer, type Type } from './syntax.ts';

/** What the compiler needs to know of an ISA. */
export interface Target {
  xlen: 32 | 64;
  hasMultiply: boolean;
  /** Bytes in a `real`; 0 without floating point. */
  realBytes: 0 | 4 | 8;
}

export function targetOf(isa: string): Target {
  const letters = /^rv\d+([a-y]*)/i.exec(isa)?.[1].toLowerCase().replace('g', 'imafd') ?? '';
  const singleBytes = letters.includes('f') ? 4 : 0;
  return {
    xlen: /^rv64/i.test(isa) ? 64 : 32,
    hasMultiply: letters.includes('m'),
    realBytes: letters.includes('d') ? 8 : singleBytes,
  };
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
