import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Xlen } from '../isa.ts';
import type { Assembly } from './assembly.ts';
import { isRegister, splitAddress } from './encode.ts';
import { highPart, lowPart } from './expression.ts';

/** An `auipc` into `base`, and an instruction that uses the low part of the distance as `@`. */
const pcRelative = (base: string, target: string, use: string) =>
  `auipc ${base}, %pcrel_hi(${target}); ${use.replace('@', '%pcrel_lo(.-4)')}`;

const each = (names: string, entry: (name: string) => [string, string]) =>
  Object.fromEntries(names.split(' ').map(entry));

/** By name and number of arguments; `$0` is the first argument. */
const TEMPLATES: Record<string, string> = {
  'nop/0': 'addi zero, zero, 0',
  'mv/2': 'addi $0, $1, 0',
  'not/2': 'xori $0, $1, -1',
  'neg/2': 'sub $0, zero, $1',
  'negw/2': 'subw $0, zero, $1',
  'sext.w/2': 'addiw $0, $1, 0',
  'zext.b/2': 'andi $0, $1, 255',
  'seqz/2': 'sltiu $0, $1, 1',
  'snez/2': 'sltu $0, zero, $1',
  'sltz/2': 'slt $0, $1, zero',
  'sgtz/2': 'slt $0, zero, $1',
  'sgt/3': 'slt $0, $2, $1',
  'sgtu/3': 'sltu $0, $2, $1',
  ...each('beq bne blt bge', (name) => [`${name}z/2`, `${name} $0, zero, $1`]),
  'blez/2': 'bge zero, $0, $1',
  'bgtz/2': 'blt zero, $0, $1',
  'bgt/3': 'blt $1, $0, $2',
  'ble/3': 'bge $1, $0, $2',
  'bgtu/3': 'bltu $1, $0, $2',
  'bleu/3': 'bgeu $1, $0, $2',
  'j/1': 'jal zero, $0',
  'jal/1': 'jal ra, $0',
  'jr/1': 'jalr zero, $0',
  'jr/2': 'jalr zero, $1($0)',
  'jalr/1': 'jalr ra, $0',
  'jalr/3': 'jalr $0, $2($1)',
  'ret/0': 'jalr zero, 0(ra)',
  'call/1': pcRelative('ra', '$0', 'jalr ra, @(ra)'),
  'call/2': pcRelative('t1', '$1', 'jalr $0, @(t1)'),
  'tail/1': pcRelative('t1', '$0', 'jalr zero, @(t1)'),
  'jump/2': pcRelative('$1', '$0', 'jalr zero, @($1)'),
  ...each('la lla', (name) => [`${name}/2`, pcRelative('$0', '$1', 'addi $0, $0, @')]),
  ...each('sb sh sw sd flw fld fsw fsd', (name) => [
    `${name}/3`,
    pcRelative('$2', '$1', `${name} $0, @($2)`),
  ]),
  'fence/0': 'fence iorw, iorw',
  'pause/0': 'fence w, 0',
  'sfence.vma/0': 'sfence.vma zero, zero',
  'sfence.vma/1': 'sfence.vma $0, zero',
  'unimp/0': 'csrrw zero, cycle, zero',
  'csrr/2': 'csrrs $0, $1, zero',
  ...each('w s c wi si ci', (form) => [`csr${form}/2`, `csrr${form} zero, $0, $1`]),
  ...each('cycle time instret cycleh timeh instreth', (csr) => [`rd${csr}/1`, `csrr $0, ${csr}`]),
  ...each('csr rm flags', (csr) => [`fr${csr}/1`, `csrr $0, f${csr}`]),
  ...each('csr rm flags', (csr) => [`fs${csr}/1`, `csrw f${csr}, $0`]),
  ...each('csr rm flags', (csr) => [`fs${csr}/2`, `csrrw $0, f${csr}, $1`]),
  ...each('rm flags', (csr) => [`fs${csr}i/1`, `csrwi f${csr}, $0`]),
  ...each('rm flags', (csr) => [`fs${csr}i/2`, `csrrwi $0, f${csr}, $1`]),
  ...each('s d', (format) => [`fmv.${format}/2`, `fsgnj.${format} $0, $1, $1`]),
  ...each('s d', (format) => [`fneg.${format}/2`, `fsgnjn.${format} $0, $1, $1`]),
  ...each('s d', (format) => [`fabs.${format}/2`, `fsgnjx.${format} $0, $1, $1`]),
  ...each('s d', (format) => [`fgt.${format}/3`, `flt.${format} $0, $2, $1`]),
  ...each('s d', (format) => [`fge.${format}/3`, `fle.${format} $0, $2, $1`]),
  'fmv.x.s/2': 'fmv.x.w $0, $1',
  'fmv.s.x/2': 'fmv.w.x $0, $1',
};

/** What a register instruction becomes when its last operand is a number. */
const IMMEDIATE_FORMS = new Map(
  Object.entries({
    ...each('add and or xor sll srl sra slt ror', (name) => [name, `${name}i`]),
    ...each('bclr bext binv bset csrrw csrrs csrrc', (name) => [name, `${name}i`]),
    ...each('add sll srl sra ror', (name) => [`${name}w`, `${name}iw`]),
    sltu: 'sltiu',
  }),
);

const OPPOSITE_BRANCHES = new Map(
  Object.entries({ beq: 'bne', bne: 'beq', blt: 'bge', bge: 'blt', bltu: 'bgeu', bgeu: 'bltu' }),
);
const BRANCH_REACH = 4096;
const INTEGER_LOAD = /^l([bhw]u?|d)$/;
const EXTENDED_BITS = new Map(
  Object.entries({ 'sext.b': 8, 'sext.h': 16, 'zext.h': 16, 'zext.w': 32 }),
);

/** The same sequence as GNU as chooses. */
function loadConstant(rd: string, value: bigint, xlen: Xlen): string[] {
  const low = lowPart(value);
  let high = BigInt.asIntN(64, value - low);
  if (BigInt.asIntN(32, value) !== value) {
    let shift = 0n;
    for (; (high & 1n) === 0n; high >>= 1n) shift++;
    const rest = low === 0n ? [] : [`addi ${rd}, ${rd}, ${low}`];
    return [...loadConstant(rd, high, xlen), `slli ${rd}, ${rd}, ${shift}`, ...rest];
  }
  const add = xlen === 64 ? 'addiw' : 'addi';
  if (high === 0n) return [`${add} ${rd}, zero, ${low}`];
  return [`lui ${rd}, ${highPart(value)}`, ...(low === 0n ? [] : [`${add} ${rd}, ${rd}, ${low}`])];
}

function loadImmediate(assembly: Assembly, rd: string, text: string): string[] {
  const { xlen } = assembly.isa;
  const given = assembly.constant(text);
  const value = BigInt.asIntN(xlen, given);
  if (value !== given && BigInt.asUintN(xlen, given) !== given) {
    throw new InputError(`${given} does not fit in ${xlen} bits`);
  }
  return lowPart(value) === value ? [`addi ${rd}, zero, ${value}`] : loadConstant(rd, value, xlen);
}

/** Extension of the low bits by two shifts, where the ISA has no instruction for it. */
function extend(
  { isa }: Assembly,
  name: string,
  bits: number,
  [rd, rs]: string[],
): string[] | null {
  if (name === 'zext.w' && isa.extensions.has('zba')) return [`add.uw ${rd}, ${rs}, zero`];
  if (name !== 'zext.w' && isa.extensions.has('zbb')) return null;
  const shift = isa.xlen - bits;
  return [
    `slli ${rd}, ${rs}, ${shift}`,
    `${name[0] === 's' ? 'srai' : 'srli'} ${rd}, ${rd}, ${shift}`,
  ];
}

/** A branch that cannot reach its target becomes the opposite branch over a jump. */
function farBranch(
  assembly: Assembly,
  opposite: string,
  [rs1, rs2, target]: string[],
): string[] | null {
  const ordinal = assembly.branches++;
  const distance = assembly.distanceTo(assembly.evaluate(target));
  const isFar = (bytes: bigint) => bytes < -BRANCH_REACH || bytes >= BRANCH_REACH;
  if (typeof distance === 'bigint' ? isFar(distance) : assembly.farBranches.has(ordinal)) {
    const over = [`${opposite} ${rs1}, ${rs2}, .+8`, `jal zero, ${target}`];
    return ['.option push', '.option norvc', ...over, '.option pop'];
  }
  if (typeof distance === 'bigint') return null;
  assembly.check(() => {
    if (isFar(distance())) assembly.farBranches.add(ordinal);
  });
  return null;
}

/** The statements that a pseudo-instruction stands for, or null for any other statement. */
export function expandPseudo(assembly: Assembly, name: string, args: string[]): string[] | null {
  const template = TEMPLATES[`${name}/${args.length}`];
  if (template) return template.replace(/\$(\d)/g, (_, i) => args[i]).split('; ');
  if (args.length === 3) {
    const immediateForm = IMMEDIATE_FORMS.get(name);
    if (immediateForm && !isRegister(args[2])) return [`${immediateForm} ${args.join(', ')}`];
    const opposite = OPPOSITE_BRANCHES.get(name);
    return opposite ? farBranch(assembly, opposite, args) : null;
  }
  if (args.length !== 2) return null;
  const [first, second] = args;
  if (name === 'li') return loadImmediate(assembly, first, second);
  if (name === 'jalr' && isRegister(second)) return [`jalr ${first}, 0(${second})`];
  if (INTEGER_LOAD.test(name) && !splitAddress(second)) {
    return pcRelative(first, second, `${name} ${first}, @(${first})`).split('; ');
  }
  const bits = EXTENDED_BITS.get(name);
  return bits ? extend(assembly, name, bits, args) : null;
}
