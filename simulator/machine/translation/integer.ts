import { Op } from '../../isa/op.ts';
import type { Site } from '../decode-cache.ts';
import { type Frame, Helper } from './frame.ts';
import { type Code, call, get, i32, i64, type Routine, select, Type } from './wasm.ts';

type Rule = (a: Code, b: Code, site: Site, frame: Frame) => Code;

const n = i64.constant;
const low = (value: Code) => i64.extendU(i32.wrap(value));
const not = (value: Code) => i64.xor(value, n(-1));
const onWords =
  (operator: (...operands: Code[]) => Code): Rule =>
  (a, b) =>
    i64.extend(operator(i32.wrap(a), i32.wrap(b)));
const onWord =
  (operator: (operand: Code) => Code): Rule =>
  (a) =>
    i64.extend(operator(i32.wrap(a)));
const onWide =
  (operator: (...operands: Code[]) => Code): Rule =>
  (a, b) =>
    operator(a, b);
const bitIndex = (b: Code, frame: Frame) => (frame.isRv32 ? i64.and(b, n(31)) : b);
const bit = (b: Code, frame: Frame) => i64.shl(n(1), bitIndex(b, frame));
const scaled = (a: Code, { encoding }: Site) => i64.shl(a, n((encoding >> 13) & 3));
/** What a signed product lacks of the unsigned one: `other`, if `value` is negative. */
const ifNegative = (value: Code, other: Code) => i64.and(i64.shr(value, n(63)), other);
const highProduct = (a: Code, b: Code) => call(Helper.MultiplyHigh, a, b);
const SEVEN_BITS = n(0x7f7f7f7f7f7f7f7fn);

function reversedBytes(value: Code, count: number): Code {
  const moved = (i: number) =>
    i64.shl(i64.and(i64.shrU(value, n(8 * i)), n(0xff)), n(8 * (count - 1 - i)));
  return Array.from({ length: count }, (_, i) => moved(i)).reduce((all, byte) => i64.or(all, byte));
}

const RULES: Partial<Record<Op, Rule>> = {
  [Op.Add]: onWide(i64.add),
  [Op.Sub]: onWide(i64.sub),
  [Op.And]: onWide(i64.and),
  [Op.Or]: onWide(i64.or),
  [Op.Xor]: onWide(i64.xor),
  [Op.Slt]: (a, b) => i64.extendU(i64.lt(a, b)),
  [Op.Sltu]: (a, b) => i64.extendU(i64.ltU(a, b)),
  [Op.Sll]: onWide(i64.shl),
  [Op.Srl]: onWide(i64.shrU),
  [Op.Sra]: onWide(i64.shr),
  [Op.AddW]: onWords(i32.add),
  [Op.SubW]: onWords(i32.sub),
  [Op.SllW]: onWords(i32.shl),
  [Op.SrlW]: onWords(i32.shrU),
  [Op.SraW]: onWords(i32.shr),
  [Op.Mul]: onWide(i64.mul),
  [Op.MulW]: onWords(i32.mul),
  [Op.Auipc]: (_a, _b, site) => joined(site.immediate, site.resultHigh),
  [Op.Mulh]: (a, b) => i64.sub(i64.sub(highProduct(a, b), ifNegative(a, b)), ifNegative(b, a)),
  [Op.Mulhsu]: (a, b) => i64.sub(highProduct(a, b), ifNegative(a, b)),
  [Op.Mulhu]: highProduct,
  [Op.MulhW]: (a, b) => i64.shr(i64.mul(a, b), n(32)),
  [Op.MulhsuW]: (a, b) => i64.shr(i64.mul(a, low(b)), n(32)),
  [Op.MulhuW]: (a, b) => i64.shr(i64.mul(low(a), low(b)), n(32)),
  [Op.Div]: onWide(i64.div),
  [Op.Divu]: onWide(i64.divU),
  [Op.Rem]: onWide(i64.rem),
  [Op.Remu]: onWide(i64.remU),
  [Op.DivW]: onWords(i32.div),
  [Op.DivuW]: onWords(i32.divU),
  [Op.RemW]: onWords(i32.rem),
  [Op.RemuW]: onWords(i32.remU),
  [Op.ShiftAdd]: (a, b, site) => i64.add(scaled(a, site), b),
  [Op.ShiftAddUw]: (a, b, site) => i64.add(scaled(low(a), site), b),
  [Op.SllUw]: (a, b) => i64.shl(low(a), b),
  [Op.Andn]: (a, b) => i64.and(a, not(b)),
  [Op.Orn]: (a, b) => i64.or(a, not(b)),
  [Op.Xnor]: (a, b) => i64.xor(a, not(b)),
  [Op.Clz]: (a) => i64.clz(a),
  [Op.Ctz]: (a) => i64.ctz(a),
  [Op.Cpop]: (a) => i64.popcnt(a),
  [Op.ClzW]: onWord(i32.clz),
  [Op.CtzW]: onWord(i32.ctz),
  [Op.CpopW]: onWord(i32.popcnt),
  [Op.Max]: (a, b) => select(i64.lt(a, b), b, a),
  [Op.Maxu]: (a, b) => select(i64.ltU(a, b), b, a),
  [Op.Min]: (a, b) => select(i64.lt(a, b), a, b),
  [Op.Minu]: (a, b) => select(i64.ltU(a, b), a, b),
  [Op.SextB]: (a) => i64.extend8(a),
  [Op.SextH]: (a) => i64.extend16(a),
  [Op.ZextH]: (a) => i64.and(a, n(0xffff)),
  [Op.Rol]: onWide(i64.rotl),
  [Op.Ror]: onWide(i64.rotr),
  [Op.RolW]: onWords(i32.rotl),
  [Op.RorW]: onWords(i32.rotr),
  [Op.OrcB]: (a) => {
    const tops = i64.and(i64.or(i64.add(i64.and(a, SEVEN_BITS), SEVEN_BITS), a), not(SEVEN_BITS));
    return i64.mul(i64.shrU(tops, n(7)), n(0xff));
  },
  [Op.Rev8]: (a) => reversedBytes(a, 8),
  [Op.Rev8W]: (a) => reversedBytes(a, 4),
  [Op.Bclr]: (a, b, _, frame) => i64.and(a, not(bit(b, frame))),
  [Op.Bext]: (a, b, _, frame) => i64.and(i64.shrU(a, bitIndex(b, frame)), n(1)),
  [Op.Binv]: (a, b, _, frame) => i64.xor(a, bit(b, frame)),
  [Op.Bset]: (a, b, _, frame) => i64.or(a, bit(b, frame)),
  [Op.CzeroEqz]: (a, b) => select(i64.eqz(b), n(0), a),
  [Op.CzeroNez]: (a, b) => select(i64.eqz(b), a, n(0)),
};

export const joined = (lowHalf: number, highHalf: number): Code =>
  n((BigInt(highHalf) << 32n) | BigInt(lowHalf >>> 0));

/** An ALU, multiply or divide instruction. */
export function translateInteger(site: Site, frame: Frame): Code {
  const { op } = site;
  const a = frame.read(site.rs1);
  const b = site.rs2 === 0 ? n(site.immediate) : frame.read(site.rs2);
  const value = (RULES[op] as Rule)(a, b, site, frame);
  const result = frame.write(
    site.rd,
    frame.isRv32 && op >= Op.ShiftAdd ? i64.extend32(value) : value,
  );
  if (op < Op.Div || op > Op.RemuW) return result;
  // WebAssembly traps on a divisor of 0, and may on -1.
  return [
    frame.giveUpIf(i64.leU(i64.add(op >= Op.DivW ? i64.extend32(b) : b, n(1)), n(1))),
    result,
  ];
}

/** The high half of an unsigned product, from the products of 32-bit halves. */
export function multiplyHighRoutine(): Routine {
  const high = (value: Code) => i64.shrU(value, n(32));
  const [a, b] = [get(0), get(1)];
  const first = i64.add(i64.mul(high(a), low(b)), high(i64.mul(low(a), low(b))));
  const second = i64.add(i64.mul(low(a), high(b)), low(first));
  const body = i64.add(i64.mul(high(a), high(b)), i64.add(high(first), high(second)));
  return { parameters: [Type.I64, Type.I64], result: Type.I64, locals: [], body };
}
