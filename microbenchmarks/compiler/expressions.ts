import { convert, fitsImmediate, instruction, operate, operateOnConstant } from './arithmetic.ts';
import type { Frame, Value } from './frame.ts';
import type { Assignment, Binary, Call, Expression } from './syntax.ts';
import { binary, integer, isPointer, pointee } from './syntax.ts';
import { accessMnemonic, realSuffix, sizeOf, wordSuffix } from './target.ts';

interface Address {
  base: Value;
  offset: number;
}

/** For each comparison, the branch on its being false and on its being true. */
const BRANCHES: Record<string, [string, string]> = {
  '==': ['bne', 'beq'],
  '!=': ['beq', 'bne'],
  '<': ['bge', 'blt'],
  '<=': ['bgt', 'ble'],
  '>': ['ble', 'bgt'],
  '>=': ['blt', 'bge'],
};
const BUILT_INS: Record<string, string> = { fma: 'fmadd', sqrt: 'fsqrt', fabs: 'fabs' };

const isLogical = (operator: string) => operator === '&&' || operator === '||';
const isUnsigned = (...values: Value[]) =>
  values.some((v) => v.type === 'u32' || isPointer(v.type));

/** Computes an expression, in the register `into` if there is one. */
export function evaluate(frame: Frame, expression: Expression, into?: string): Value {
  switch (expression.kind) {
    case 'number':
      return frame.constant('li', expression.value, expression.type, into);
    case 'name':
      return evaluateName(frame, expression.name, into);
    case 'dereference':
      return load(frame, addressOf(frame, expression), into);
    case 'negate': {
      const value = evaluate(frame, expression.operand);
      const { target } = frame;
      const name =
        value.type === 'real' ? `fneg.${realSuffix(target)}` : `neg${wordSuffix(target)}`;
      return instruction(frame, name, value.type, into, value);
    }
    case 'cast':
      return convert(frame, evaluate(frame, expression.operand), expression.type, into);
    case 'choice':
      return choose(frame, expression.condition, expression.yes, expression.no, into);
    case 'binary':
      return evaluateBinary(frame, expression, into);
    case 'assign':
      return frame.move(assign(frame, expression), into);
    case 'call':
      return call(frame, expression, into);
  }
}

function globalNamed(frame: Frame, name: string) {
  const definition = frame.globals.get(name);
  if (!definition) throw new ReferenceError(`${name} is not defined in ${frame.name}.`);
  return definition;
}

function evaluateName(frame: Frame, name: string, into?: string): Value {
  const local = frame.local(name);
  if (local) return frame.move(local, into);
  const definition = globalNamed(frame, name);
  if (definition.kind === 'function') return frame.constant('la', name, 'Handler', into);
  if (definition.length !== null) return frame.constant('la', name, `${definition.type}*`, into);
  return load(frame, addressOf(frame, { kind: 'name', name }), into);
}

/** Splits `p + 2`, `p + (i + 2)` and `p++` into what must be computed and a number of elements. */
function splitOffset(pointer: Expression): [Expression, number] {
  if (pointer.kind === 'assign' && pointer.postfix && pointer.value.kind === 'number') {
    return [{ ...pointer, postfix: false }, -pointer.value.value];
  }
  if (pointer.kind !== 'binary' || !'+-'.includes(pointer.operator)) return [pointer, 0];
  const { operator, left, right } = pointer;
  if (right.kind === 'number') return [left, operator === '+' ? right.value : -right.value];
  if (operator === '-' || right.kind !== 'binary') return [pointer, 0];
  const [index, elements] = splitOffset(right);
  return [binary('+', left, index), elements];
}

function addressOf(frame: Frame, place: Expression): Address {
  if (place.kind === 'name') {
    const type = `${globalNamed(frame, place.name).type}*`;
    return { base: frame.constant('la', place.name, type), offset: 0 };
  }
  if (place.kind !== 'dereference') throw new TypeError(`Cannot assign in ${frame.name}.`);
  const [pointer, elements] = splitOffset(place.pointer);
  const base = evaluate(frame, pointer);
  const offset = elements * sizeOf(pointee(base.type), frame.target);
  if (fitsImmediate(offset)) return { base, offset };
  return { base: operateOnConstant(frame, '+', base, { value: elements, type: 'int' }), offset: 0 };
}

function load(frame: Frame, { base, offset }: Address, into?: string, keepBase = false): Value {
  const type = pointee(base.type);
  const promoted = type === 'u8' || type === 's16' ? 'int' : type;
  const value = frame.result(promoted, into, ...(keepBase ? [] : [base]));
  frame.emit(
    accessMnemonic('l', type, frame.target),
    value.register,
    `${offset}(${base.register})`,
  );
  return value;
}

function combine(frame: Frame, operator: string, left: Value, right: Expression, into?: string) {
  return right.kind === 'number'
    ? operateOnConstant(frame, operator, left, right, into)
    : operate(frame, operator, left, evaluate(frame, right), into);
}

function assign(frame: Frame, { operator, target, value, postfix }: Assignment): Value {
  const local = target.kind === 'name' ? frame.local(target.name) : undefined;
  let result: Value;
  if (local) {
    if (operator) combine(frame, operator, local, value, local.register);
    else evaluate(frame, value, local.register);
    result = local;
  } else {
    const plain = operator ? undefined : evaluate(frame, value);
    const address = addressOf(frame, target);
    const { base, offset } = address;
    result = plain ?? combine(frame, operator, load(frame, address, undefined, true), value);
    const store = accessMnemonic('s', pointee(base.type), frame.target);
    frame.emit(store, result.register, `${offset}(${base.register})`);
    frame.release(base);
  }
  return postfix ? combine(frame, '-', result, value) : result;
}

function evaluateBinary(frame: Frame, expression: Binary, into?: string): Value {
  const { operator, left, right } = expression;
  if (operator === '<' || operator === '>') {
    const operands = [evaluate(frame, left), evaluate(frame, right)];
    if (operator === '>') operands.reverse();
    const integerTest = isUnsigned(...operands) ? 'sltu' : 'slt';
    const test = operands[0].type === 'real' ? `flt.${realSuffix(frame.target)}` : integerTest;
    return instruction(frame, test, 'int', into, ...operands);
  }
  if (operator === '==' || operator === '!=') {
    const difference = evaluate(frame, binary('^', left, right));
    return instruction(frame, operator === '==' ? 'seqz' : 'snez', 'int', into, difference);
  }
  if (operator in BRANCHES || isLogical(operator)) {
    return choose(frame, expression, integer(1), integer(0), into);
  }
  return combine(frame, operator, evaluate(frame, left), right, into);
}

function choose(frame: Frame, test: Expression, yes: Expression, no: Expression, into?: string) {
  const [otherwise, end] = [frame.newLabel(), frame.newLabel()];
  branch(frame, test, false, otherwise);
  const { register } = frame.result('int', into);
  const first = evaluate(frame, yes, register);
  frame.emit('j', end);
  frame.place(otherwise);
  const second = evaluate(frame, no, register);
  frame.place(end);
  return second.type === 'u32' ? second : first;
}

function call(frame: Frame, { callee, args }: Call, into?: string): Value {
  const name = callee.kind === 'name' ? callee.name : '';
  const values = () => args.map((argument) => evaluate(frame, argument));
  if (name in BUILT_INS) {
    const mnemonic = `${BUILT_INS[name]}.${realSuffix(frame.target)}`;
    return instruction(frame, mnemonic, 'real', into, ...values());
  }
  const definition = frame.globals.get(name);
  // Arguments wait in temporaries, since a call among them would change a0-a7.
  const waiting = values();
  // Predictors take a jump through t0 for a return.
  const handler = definition?.kind === 'function' ? undefined : evaluate(frame, callee, 't5');
  waiting.forEach((value, index) => {
    frame.move(value, `a${index}`);
  });

  frame.call(handler ? `jalr ${handler.register}` : `jal ${name}`);
  const type = handler || !definition ? 'int' : definition.type;
  if (type === 'void') return { register: 'zero', type };
  return frame.move({ register: 'a0', type }, frame.result(type, into).register);
}

/** Jumps to the label if the condition's truth is `when`. Reals are compared by < and > only. */
export function branch(frame: Frame, condition: Expression, when: boolean, label: string): void {
  if (condition.kind === 'number') {
    if ((condition.value !== 0) === when) frame.emit('j', label);
  } else if (condition.kind === 'binary' && isLogical(condition.operator)) {
    const decisive = condition.operator === '||';
    const skip = frame.newLabel();
    branch(frame, condition.left, decisive, when === decisive ? label : skip);
    branch(frame, condition.right, when, label);
    frame.place(skip);
  } else if (condition.kind === 'binary' && condition.operator in BRANCHES) {
    compareAndBranch(frame, condition, when, label);
  } else {
    branch(frame, binary('!=', condition, integer(0)), when, label);
  }
}

function compareAndBranch(frame: Frame, test: Binary, when: boolean, label: string): void {
  const operands = [evaluate(frame, test.left), evaluate(frame, test.right)];
  if (operands[0].type === 'real') {
    if (test.operator === '>') operands.reverse();
    const flag = instruction(
      frame,
      `flt.${realSuffix(frame.target)}`,
      'int',
      undefined,
      ...operands,
    );
    frame.emit(when ? 'bnez' : 'beqz', flag.register, label);
    frame.release(flag);
    return;
  }
  const suffix = isUnsigned(...operands) && /[<>]/.test(test.operator) ? 'u' : '';
  const registers = operands.map((operand) => operand.register);
  frame.emit(BRANCHES[test.operator][Number(when)] + suffix, ...registers, label);
  frame.release(...operands);
}
