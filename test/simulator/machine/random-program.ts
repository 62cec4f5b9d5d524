import { Random } from '../../../analysis/vocabulary/random.ts';
import { Kind } from '../../../simulator/isa/kinds.ts';
import { ROUNDING_MODES } from '../../../simulator/isa/names.ts';
import { extract, OPERANDS } from '../../../simulator/isa/operands.ts';
import { INSTRUCTIONS } from '../../../simulator/isa/table/table.ts';

const RECORD_BYTES = 16;
const POOL_ENTRIES = 1024;

const bits64 = (random) =>
  BigInt.asUintN(64, (BigInt(random.bits()) << 32n) ^ BigInt(random.bits() >>> 0));

/** Bits that are random, or few, or runs of ones: the patterns that carries and ties come from. */
function pattern(random, width) {
  const power = () => 1n << BigInt(random.below(width + 1));
  const shapes = [
    () => bits64(random),
    () => bits64(random) % power(),
    () => bits64(random) * power(),
    () => power() - power(),
    () => power() + BigInt(random.below(3) - 1),
    () => BigInt(random.below(5) - 2),
  ];
  return BigInt.asUintN(width, random.pick(shapes)());
}

function float(random, exponentBits, fractionBits) {
  const top = 2 ** exponentBits - 1;
  const near = (centre, reach) =>
    Math.min(Math.max(centre + random.below(2 * reach + 1) - reach, 0), top);
  const bias = top >> 1;
  const exponents = [
    near(bias, 2),
    near(bias, 2),
    near(bias, 30),
    near(bias + 32, 33),
    near(0, 2),
    near(top, 2),
  ];
  const exponent = random.pick([
    ...exponents,
    random.below(top),
    near(bias >> 1, 2),
    near(bias - 126, 24),
  ]);
  const head = (random.below(2) << exponentBits) | exponent;
  return (BigInt(head) << BigInt(fractionBits)) | pattern(random, fractionBits);
}

const POOLS = {
  integers: (random) => pattern(random, 64),
  doubles: (random) => float(random, 11, 52),
  singles: (random) => float(random, 8, 23) | (random.below(40) === 0 ? 0n : 0xffffffff00000000n),
};

/** An operand's text, with registers drawn from `registers` where the encoding leaves the choice. */
export function randomOperand(random, name, xlen, registers = null) {
  const operand = OPERANDS[name];
  const isRegister = operand.notation.endsWith('register');
  let value = 0;
  do
    value = extract(
      operand,
      Number(BigInt.asIntN(32, pattern(random, 32))) ^ (random.below(2) * random.bits()),
    );
  while (
    (value === 0 && (operand.nonZero || operand.notation === 'ordering' || name === 'cShift')) ||
    (operand.notation === 'shift' && value >= xlen) ||
    (operand.notation === 'rounding' && (value === 5 || value === 6)) ||
    (isRegister && registers && operand.mask !== 0 && !registers.includes(value))
  );
  if (isRegister) return `${operand.notation === 'float register' ? 'f' : 'x'}${value}`;
  if (operand.notation === 'rounding') return ROUNDING_MODES[random.below(2) ? 0 : value];
  if (operand.notation === 'ordering')
    return [...'iorw'].filter((_, i) => value & (8 >> i)).join('');
  if (operand.notation === 'relative') return `.+(${value})`;
  return String(operand.notation === 'upper' ? value >>> 12 : value);
}

/** Loads fresh values into some of the registers that an instruction reads. */
function refill(random, xlen, { name }, registers) {
  const floats =
    /\.s$|^fmv\.x\.w|\.s\b(?!\.d)/.test(name) && name !== 'fcvt.s.d' ? 'singles' : 'doubles';
  return registers.flatMap((register) => {
    if (random.below(4) === 0 || register === 'x2') return [];
    const [pool, load] =
      register[0] === 'f' ? [floats, 'fld'] : ['integers', xlen === 64 ? 'ld' : 'lw'];
    return [`la t3, ${pool} + ${8 * random.below(POOL_ENTRIES)}`, `${load} ${register}, 0(t3)`];
  });
}

/** One instruction with its setting, which leaves a record of its result and the flags at t6. */
function trial(random, xlen, row, isSticky) {
  const texts = {};
  const operands = row.syntax.replace(/\w+/g, (name) => {
    const notation = OPERANDS[name].notation;
    texts[name] =
      notation === 'relative' ? '1f' : randomOperand(random, name, xlen, [8, 9, 10, 11, 12]);
    return texts[name];
  });
  const withRole = (test) =>
    Object.keys(texts)
      .filter((name) => OPERANDS[name].roles.some(test))
      .map((name) => texts[name]);
  const [target = 'x8'] = withRole((role) => role === 'rd');
  const [base] = withRole((role) => role === 'rs1');
  const store = xlen === 64 ? 'sd' : 'sw';
  // The arena is centred on a page boundary, so that some accesses cross it.
  const skew = row.kind === Kind.Atomic ? 8 * random.below(4) : random.below(32) - 16;
  return {
    text: `${row.name} ${operands}`,
    source: [
      // A jump lets a translated trace begin here.
      isSticky ? 'j 2f; nop; 2:' : '',
      ...refill(
        random,
        xlen,
        row,
        withRole((role) => role.startsWith('rs')),
      ),
      row.accessSize ? `la ${base}, arena + ${skew}` : '',
      row.kind === Kind.IndirectJump
        ? `la ${base}, 1f - (${texts.imm ?? 0}) + ${random.below(2)}`
        : '',
      // Whether a reservation outlives other stores is up to the hart, so each is fresh or elsewhere.
      row.name.startsWith('sc.') ? `lr.${row.name[3]} t3, (${random.pick([base, 't6'])})` : '',
      // qemu 7.2 counts on into the high half of a register whose low half is zero.
      row.name === 'ctzw' ? `sext.w ${base}, ${base}` : '',
      texts.rm ? `fsrmi ${isSticky && random.below(8) ? 0 : random.below(5)}` : '',
      `${row.name} ${operands}`,
      row.kind >= Kind.Branch && row.kind <= Kind.IndirectJump ? 'addi x8, x8, 1' : '',
      `1: ${target[0] === 'f' ? 'fsd' : store} ${target}, 0(t6)`,
      `fsflagsi t3, ${isSticky && random.below(8) ? 1 : 0}\n sw t3, 8(t6)\n addi t6, t6, ${RECORD_BYTES}`,
    ].join('\n'),
  };
}

/**
 * A linux program that runs `count` random instructions `rounds` times over, and then prints a record
 * of each from the last round, and the memory that they used. With several rounds, it mostly leaves
 * the inexact flag up and rounds to nearest, as real programs do.
 */
export function randomProgram({ seed, xlen, count, rounds = 1, accepts }) {
  const random = new Random(seed);
  const rows = INSTRUCTIONS.filter(
    (row) => (row.xlen ?? xlen) === xlen && row.kind !== Kind.System && accepts(row),
  );
  const trials = Array.from({ length: count }, (_, i) =>
    trial(random, xlen, i < rows.length ? rows[i] : random.pick(rows), rounds > 1),
  );
  const pools = Object.entries(POOLS).map(
    ([name, draw]) => `${name}: .dword ${Array.from({ length: POOL_ENTRIES }, () => draw(random))}`,
  );
  const source = `
    la sp, arena
    li t5, ${rounds}
  round: la t6, records
    ${trials.map((each) => each.source).join('\n')}
    addi t5, t5, -1
    bnez t5, round
    li a0, 1; la a1, records; li a2, ${count * RECORD_BYTES}; li a7, 64; ecall
    li a0, 1; la a1, arena - 4096; li a2, 8192; ecall
    li a0, 0; li a7, 93; ecall
    .data
    ${pools.join('\n')}
    .dword ${Array.from({ length: 512 }, () => bits64(random))}
  arena: .dword ${Array.from({ length: 512 }, () => bits64(random))}
    .bss
    .balign 8
  records: .zero ${count * RECORD_BYTES}`;
  return { source, texts: trials.map((each) => each.text) };
}

/** The first instruction whose records differ, or null if the outputs are the same. */
export function firstDifference(texts, actual, expected) {
  if (actual.equals(expected)) return null;
  const index = Math.floor(expected.findIndex((byte, i) => byte !== actual[i]) / RECORD_BYTES);
  const record = (bytes) => bytes.toString('hex', index * RECORD_BYTES, (index + 1) * RECORD_BYTES);
  return `${index}: ${texts[index] ?? 'memory'} gave ${record(actual)}, not ${record(expected)}`;
}
