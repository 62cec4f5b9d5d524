import { DYNAMIC_ROUNDING } from '../../isa/names.ts';
import { Op } from '../../isa/op.ts';
import type { Site } from '../decode-cache.ts';
import type { Field } from '../float/control.ts';
import { Rounding } from '../float/format.ts';
import { SAFE_DOUBLE, SAFE_SINGLE } from '../float/host-operations.ts';
import { isDoubleFormat } from '../float/registers.ts';
import { IntegerType } from '../float/soft-operations.ts';
import { type Frame, Helper, Local, readShared, Shared } from './frame.ts';
import { fusedSingles } from './fused.ts';
import { NAN_BOX } from './memory-access.ts';
import { type Code, call, f32, f64, get, i32, i64, set } from './wasm.ts';

const DOUBLES = {
  ...f64,
  safe: SAFE_DOUBLE,
  local: Local.Double,
  sign: i64.constant(1n << 63n),
  unpack: f64.fromBits,
  pack: (value: Code) => i64.bitsOf(value),
};

const SINGLES: typeof DOUBLES = {
  ...f32,
  safe: SAFE_SINGLE,
  local: Local.Single,
  sign: i64.constant(1n << 31n),
  unpack: (bits: Code) => f32.fromBits(i32.wrap(bits)),
  pack: (value: Code) => i64.or(i64.extendU(i32.bitsOf(value)), NAN_BOX),
};

type Format = typeof DOUBLES;

const TO_INTEGER: Partial<Record<number, (value: Code) => Code>> = {
  [Rounding.NearestEven]: f64.nearest,
  [Rounding.TowardZero]: f64.trunc,
  [Rounding.Down]: f64.floor,
  [Rounding.Up]: f64.ceil,
};

/** With `checkRounding`, the dynamic mode is to nearest. */
function roundingOf({ encoding }: Site): number {
  const field = (encoding >> 12) & 7;
  return field === DYNAMIC_ROUNDING ? Rounding.NearestEven : field;
}

export function isTranslatableFloat(site: Site): boolean {
  const { op } = site;
  if (op === Op.FloatToInteger) return roundingOf(site) in TO_INTEGER;
  const rounds = op <= Op.Fnmadd || op === Op.FloatToFloat || op === Op.IntegerToFloat;
  return rounds ? roundingOf(site) === Rounding.NearestEven : op !== Op.Fclass;
}

const isZero = (f: Format, value: Code) => f.eq(value, f.constant(0));
const isBounded = (f: Format, value: Code) => f.lt(f.abs(value), f.constant(f.safe.max));
const isSafe = (f: Format, value: Code) =>
  i32.and(isBounded(f, value), f.gt(f.abs(value), f.constant(f.safe.min)));

/** The value of an operation that rounds, and when it raises no flag but the inexact one. */
function rounded(
  site: Site,
  f: Format,
  [a, b, c]: Code[],
  integer: Code,
): [value: Code, isFine: Code] {
  const { op, encoding } = site;
  const result = get(f.local);
  const isSafeOrZeroBy = (cause: Code) =>
    i32.or(isSafe(f, result), i32.and(isZero(f, result), cause));
  const hasZeroFactor = i32.or(isZero(f, a), isZero(f, b));
  switch (op) {
    case Op.Fadd:
      return [f.add(a, b), isBounded(f, result)];
    case Op.Fsub:
      return [f.sub(a, b), isBounded(f, result)];
    case Op.Fmul:
      return [f.mul(a, b), isSafeOrZeroBy(hasZeroFactor)];
    case Op.Fdiv:
      return [f.div(a, b), isSafeOrZeroBy(isZero(f, a))];
    case Op.Fsqrt:
      return [f.sqrt(a), isBounded(f, result)];
    case Op.FloatToFloat:
      return [f.fromOther(a), isSafeOrZeroBy(isZero(f === DOUBLES ? SINGLES : DOUBLES, a))];
    case Op.IntegerToFloat: {
      const isUnsigned = encoding & IntegerType.Unsigned;
      const fromLong = (isUnsigned ? f.fromU64 : f.fromI64)(integer);
      const fromWord = (isUnsigned ? f.fromU32 : f.fromI32)(i32.wrap(integer));
      return [encoding & IntegerType.Long ? fromLong : fromWord, i32.constant(1)];
    }
    default: {
      const factor = op >= Op.Fnmsub ? f.neg(a) : a;
      const addend = op === Op.Fmsub || op === Op.Fnmadd ? f.neg(c) : c;
      if (f === SINGLES) {
        return [
          fusedSingles(factor, b, addend),
          isSafeOrZeroBy(isZero(DOUBLES, get(Local.Double))),
        ];
      }
      const isProductFine = i32.or(isSafe(f, f.mul(a, b)), hasZeroFactor);
      return [
        call(Helper.FusedMultiplyAdd, factor, b, addend),
        i32.and(isProductFine, isBounded(f, result)),
      ];
    }
  }
}

function toInteger(site: Site, frame: Frame, value: Code): Code {
  const isLong = site.encoding & IntegerType.Long;
  const least = site.encoding & IntegerType.Unsigned ? 0 : -(2 ** (isLong ? 63 : 31));
  const limit = isLong ? 2 ** 63 : least + 2 ** 32;
  const whole = get(Local.Double);
  return [
    set(Local.Double, TO_INTEGER[roundingOf(site)]?.(value) ?? []),
    frame.giveUpUnless(
      i32.and(f64.ge(whole, f64.constant(least)), f64.lt(whole, f64.constant(limit))),
    ),
    frame.write(site.rd, isLong ? i64.fromF64(whole) : i64.extend32(i64.fromF64(whole))),
  ];
}

function injectSign(op: Op, { sign }: Format, a: Code, b: Code): Code {
  const flips = op === Op.Fsgnjx ? b : i64.xor(a, op === Op.Fsgnj ? b : i64.xor(b, sign));
  return i64.xor(a, i64.and(flips, sign));
}

/** F and D for ordinary numbers. NaNs, overflow and underflow are left to the interpreter. */
export function translateFloat(site: Site, frame: Frame): Code {
  const { op, rd, encoding } = site;
  const f = isDoubleFormat(encoding) ? DOUBLES : SINGLES;
  const source = op === Op.FloatToFloat ? (f === DOUBLES ? SINGLES : DOUBLES) : f;
  const registers = [site.rs1, site.rs2, site.rs3];
  const bits = registers.map((register) => frame.read(register));
  if (op === Op.MoveToInteger) {
    return frame.write(rd, f === DOUBLES ? bits[0] : i64.extend32(bits[0]));
  }
  if (op === Op.MoveToFloat) {
    return frame.write(rd, f === DOUBLES ? bits[0] : i64.or(bits[0], NAN_BOX));
  }

  const values = bits.map((operand) => source.unpack(operand));
  const [a, b] = values;
  const checks: Code[] = [];
  if (source === SINGLES && op !== Op.IntegerToFloat) {
    const shared = bits
      .filter((_, i) => registers[i] !== 0)
      .reduce((all, operand) => i64.and(all, operand));
    checks.push(frame.giveUpIf(i64.ltU(shared, NAN_BOX)));
  }
  if (op >= Op.Fsgnj && op <= Op.Fsgnjx) {
    return [checks, frame.write(rd, injectSign(op, f, bits[0], bits[1]))];
  }
  if (op >= Op.Fmin && op <= Op.Fle) {
    const operator = [f.min, f.max, f.eq, f.lt, f.le][op - Op.Fmin];
    checks.push(frame.giveUpIf(i32.or(f.ne(a, a), f.ne(b, b))));
    return [
      checks,
      frame.write(rd, op <= Op.Fmax ? f.pack(operator(a, b)) : i64.extendU(operator(a, b))),
    ];
  }
  checks.push(frame.checkRounding());
  if (op === Op.FloatToInteger) {
    return [checks, toInteger(site, frame, f === DOUBLES ? a : f64.fromOther(a))];
  }
  const [value, isFine] = rounded(site, f, values, bits[0]);
  return [
    checks,
    set(f.local, value),
    frame.giveUpUnless(isFine),
    frame.write(rd, f.pack(get(f.local))),
  ];
}

/** An access to `fflags`, `frm` or `fcsr`. */
export function translateFloatControl(
  { op, rd, rs1, immediate }: Site,
  { shift, mask }: Field,
  frame: Frame,
): Code {
  const whole = get(Local.Word);
  const given = rs1 === 0 ? i32.constant(immediate) : i32.wrap(frame.read(rs1));
  const operand = i32.shl(i32.and(given, i32.constant(mask)), i32.constant(shift));
  const kept = op === Op.Csrrw ? i32.and(whole, i32.constant(~(mask << shift))) : whole;
  const merged = i32.or(kept, operand);
  return [
    set(Local.Word, readShared(Shared.Fcsr)),
    frame.writeFcsr(op === Op.Csrrc ? i32.xor(merged, operand) : merged),
    frame.write(rd, i64.extendU(i32.and(i32.shrU(whole, i32.constant(shift)), i32.constant(mask)))),
  ];
}
