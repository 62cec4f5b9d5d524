import { accessMnemonic, type Target, wordSuffix } from './target.ts';

/**
 * Multiplication and division for cores without the M extension: t5 = t5 ∘ t6, changing only t6
 * besides. Signed division is for operands that are not negative.
 */
export function softwareArithmetic(target: Target): string {
  const w = wordSuffix(target);
  const spill = (direction: 'l' | 's') =>
    ['a0', 'a1', 'a2']
      .map((name, i) => `${accessMnemonic(direction, 'void*', target)} ${name}, ${-8 - 8 * i}(sp)`)
      .join('\n');
  /** Leaves the quotient in t5 and the remainder in a0. Divisors are below 2³¹. */
  const divide = `
    ${spill('s')}
    li a0, 0
    li a1, 32
  1:sltz a2, t5
    slli${w} t5, t5, 1
    slli${w} a0, a0, 1
    or a0, a0, a2
    bltu a0, t6, 2f
    sub${w} a0, a0, t6
    ori t5, t5, 1
  2:addi a1, a1, -1
    bnez a1, 1b`;
  return `
  software_mul:
    ${spill('s')}
    li a0, 0
  1:andi a1, t6, 1
    beqz a1, 2f
    add${w} a0, a0, t5
  2:slli${w} t5, t5, 1
    srli${w} t6, t6, 1
    bnez t6, 1b
    mv t5, a0
    ${spill('l')}
    ret
  software_div:
  software_divu:
    ${divide}
    ${spill('l')}
    ret
  software_rem:
  software_remu:
    ${divide}
    mv t5, a0
    ${spill('l')}
    ret`;
}
