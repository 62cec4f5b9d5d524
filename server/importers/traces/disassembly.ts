/* What can be told from the disassembly of RISC-V, Arm, MIPS, Alpha and gem5's x86 micro-ops. */

const LOAD =
  /^(?:\w+ : )?(?:(?:c[._])?f?l[bhwdq]u?(?:sp)?|lr[._]\w+|ld(?!ah?\b|mx)\w*(?:\.\w+)?|l[wd]c1|l\.[sd])(?:\s|$)|:(?:Float)?MemRead$/i;
const STORE = /^(?:\w+ : )?(?:(?:c[._])?f?s[bhwdq](?:sp)?|st\w*|s[wd]c1)(?:\s|$)/i;
const REGISTER = /(?<![\w.])[a-z]\w*/gi;

export const isLoad = (text: string): boolean => LOAD.test(text);
export const isStore = (text: string): boolean => STORE.test(text);

/** The names among the operands, the destination first. Arm's `w3` is part of `x3`. */
export function registersIn(text: string): string[] {
  const operands = text.replace(/^(\w+ : )?\S+|:\w+$/g, '');
  return (operands.match(REGISTER) ?? []).map((name) => name.replace(/^w(?=\d)/, 'x'));
}
