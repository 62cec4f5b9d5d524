/* What can be told from the disassembly of RISC-V, Arm, MIPS, Alpha and gem5's x86 micro-ops. */

/** An x86 micro-op follows the name of its instruction: `CMP_R_M : ld t1, DS:[rax]`. */
const MACRO_OP = /^\w+ : /;
const LOAD =
  /^(?:(?:c[._])?f?l[bhwdq]u?(?:sp)?|lr[._]\w+|ld(?!ah?\b|mx)\w*(?:\.\w+)?|l[wd]c1|l\.[sd])(?:\s|$)|:(?:Float)?MemRead$/i;
const STORE = /^(?:(?:c[._])?f?s[bhwdq](?:sp)?|st\w*|s[wd]c1)(?:\s|$)/i;
const ONLY_READS = /^(c[._])?(b|cb|tb|cmp|jr)/i;
/** A compressed instruction, unless it loads or moves, reads its destination as well. */
const UPDATES = /^c[._](?!f?l|mv)/i;
const REGISTER = /(?<![\w.])[a-z]\w*/gi;
/** `eax`, `al`, `sil`, `r8d` and `t1w` are parts of `rax`, `rsi`, `r8` and `t1`. */
const X86_PART = /^(?:[er]?([abcd])[xlh]|[er]?([sb]p|[sd]i)l?|([rt]\d+)[bwd]?)$/;

const operationOf = (text: string): string => text.replace(MACRO_OP, '');

export const isLoad = (text: string): boolean => LOAD.test(operationOf(text));
export const isStore = (text: string): boolean => STORE.test(operationOf(text));

/** The names among the operands, each as the register that it is part of. Arm's `w3` is in `x3`. */
function registersIn(text: string): string[] {
  const names =
    operationOf(text)
      .replace(/^\S+|:\w+$/g, '')
      .match(REGISTER) ?? [];
  if (!MACRO_OP.test(text)) return names.map((name) => name.replace(/^w(?=\d)/, 'x'));
  // Flags are set by writing to t0, which is always zero.
  return names.map((name) => name.replace(X86_PART, '$1$2$3').replace(/^t0$/, ''));
}

export function operandsOf(text: string): { destination?: string; sources: string[] } {
  const [operation, registers] = [operationOf(text), registersIn(text)];
  if (isStore(text) || ONLY_READS.test(operation)) return { sources: registers };
  return { destination: registers[0], sources: registers.slice(UPDATES.test(operation) ? 0 : 1) };
}
