import { SPLITTER } from '../float/host-operations.ts';
import { Helper, Local } from './frame.ts';
import {
  type Code,
  call,
  f32,
  f64,
  get,
  i64,
  type Routine,
  select,
  set,
  Type,
  tee,
} from './wasm.ts';

// WebAssembly has no fused multiply-add. These follow the interpreter's method, in `roundOnHost`.

function sumError(a: Code, b: Code, sum: Code): Code {
  const bPart = f64.sub(sum, a);
  return f64.add(f64.sub(a, f64.sub(sum, bPart)), f64.sub(b, bPart));
}

/** The sum of two doubles, rounded to the neighbour with an odd significand. It has no branch. */
export function roundToOddRoutine(): Routine {
  const [a, b, sum, error] = [0, 1, 2, 3].map(get);
  const isInexact = i64.extendU(f64.gt(f64.abs(error), f64.constant(0)));
  const wasTooLarge = i64.and(
    i64.shrU(i64.xor(i64.bitsOf(sum), i64.bitsOf(error)), i64.constant(63)),
    isInexact,
  );
  const body = [
    set(2, f64.add(a, b)),
    set(3, sumError(a, b, sum)),
    f64.fromBits(i64.or(i64.sub(i64.bitsOf(sum), wasTooLarge), isInexact)),
  ];
  return { parameters: [Type.F64, Type.F64], result: Type.F64, locals: [[2, Type.F64]], body };
}

export function fusedMultiplyAddRoutine(): Routine {
  const [a, b, c, product, sum, aTop, bTop, odd] = [0, 1, 2, 3, 4, 5, 6, 7].map(get);
  const top = (value: Code) => {
    const scaled = f64.mul(value, f64.constant(SPLITTER));
    return f64.sub(scaled, f64.sub(scaled, value));
  };
  const [aRest, bRest] = [f64.sub(a, aTop), f64.sub(b, bTop)];
  const productError = [f64.mul(aTop, bRest), f64.mul(aRest, bTop), f64.mul(aRest, bRest)].reduce(
    (total, term) => f64.add(total, term),
    f64.sub(f64.mul(aTop, bTop), product),
  );
  const body = [
    set(3, f64.mul(a, b)),
    set(4, f64.add(product, c)),
    set(5, top(a)),
    set(6, top(b)),
    set(7, call(Helper.RoundToOdd, sumError(product, c, sum), productError)),
    select(f64.eq(odd, f64.constant(0)), sum, f64.add(sum, odd)),
  ];
  return {
    parameters: [Type.F64, Type.F64, Type.F64],
    result: Type.F64,
    locals: [[5, Type.F64]],
    body,
  };
}

/** Leaves the value before its last rounding in `Local.Double`. */
export function fusedSingles(a: Code, b: Code, c: Code): Code {
  const product = f64.mul(f64.fromOther(a), f64.fromOther(b));
  return f32.fromOther(tee(Local.Double, call(Helper.RoundToOdd, product, f64.fromOther(c))));
}
