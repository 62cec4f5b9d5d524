import type { Frame, Value } from './frame.ts';
import { isPointer, pointee, type Type } from './syntax.ts';
import { realSuffix, sizeOf, wordSuffix } from './target.ts';

const MNEMONICS: Record<string, string> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '%': 'rem',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'sll',
  '>>': 'sra',
};
const UNSIGNED_MNEMONICS: Record<string, string> = { '/': 'divu', '%': 'remu', '>>': 'srl' };

const isShift = (operator: string) => operator === '<<' || operator === '>>';
const isBitwise = (operator: string) => '&|^'.includes(operator);
const isMultiplicative = (operator: string) => '*/%'.includes(operator);
export const fitsImmediate = (value: number): boolean => value >= -2048 && value < 2048;

function resultType(operator: string, left: Type, right: Type): Type {
  return right === 'u32' && !isShift(operator) ? right : left;
}

function mnemonicOf(operator: string, type: Type): string {
  return (type === 'u32' && UNSIGNED_MNEMONICS[operator]) || MNEMONICS[operator];
}

/** Emits one instruction whose operands are values and, at most, one immediate. */
export function instruction(
  frame: Frame,
  mnemonic: string,
  type: Type,
  into: string | undefined,
  ...operands: (Value | number | string)[]
): Value {
  const values = operands.filter((operand) => typeof operand === 'object');
  const result = frame.result(type, into, ...values);
  const names = operands.map((item) => (typeof item === 'object' ? item.register : item));
  frame.emit(mnemonic, result.register, ...names);
  return result;
}

function pointerArithmetic(
  frame: Frame,
  operator: string,
  pointer: Value,
  other: Value,
  into?: string,
): Value {
  const shift = Math.log2(sizeOf(pointee(pointer.type), frame.target));
  if (isPointer(other.type)) {
    const bytes = instruction(frame, 'sub', 'int', shift ? undefined : into, pointer, other);
    return shift ? instruction(frame, 'srai', 'int', into, bytes, shift) : bytes;
  }
  const bytes = shift ? instruction(frame, 'slli', 'int', undefined, other, shift) : other;
  return instruction(frame, MNEMONICS[operator], pointer.type, into, pointer, bytes);
}

export function operate(
  frame: Frame,
  operator: string,
  left: Value,
  right: Value,
  into?: string,
): Value {
  if (isPointer(left.type)) return pointerArithmetic(frame, operator, left, right, into);
  const { target } = frame;
  const type = resultType(operator, left.type, right.type);
  const mnemonic = mnemonicOf(operator, type);
  if (type === 'real') {
    return instruction(frame, `f${mnemonic}.${realSuffix(target)}`, type, into, left, right);
  }
  if (isMultiplicative(operator) && !target.hasMultiply) {
    frame.move(left, 't5');
    frame.move(right, 't6');
    frame.emit('jal', `software_${mnemonic}`);
    frame.changesReturnAddress = true;
    return instruction(frame, 'mv', type, into, 't5');
  }
  const suffix = isBitwise(operator) ? '' : wordSuffix(target);
  return instruction(frame, mnemonic + suffix, type, into, left, right);
}

/** Uses an immediate, a shift or a mask where the constant allows. */
export function operateOnConstant(
  frame: Frame,
  operator: string,
  left: Value,
  right: { value: number; type: Type },
  into?: string,
): Value {
  const { value } = right;
  const signed = operator === '-' ? -value : value;
  if (isPointer(left.type)) {
    const bytes = signed * sizeOf(pointee(left.type), frame.target);
    if (fitsImmediate(bytes)) return instruction(frame, 'addi', left.type, into, left, bytes);
    return instruction(frame, 'add', left.type, into, left, frame.constant('li', bytes, 'int'));
  }
  const type = resultType(operator, left.type, right.type);
  const log = Math.log2(value);
  if (isMultiplicative(operator) && Number.isInteger(log) && (operator === '*' || type === 'u32')) {
    const cheaper = { '*': '<<', '/': '>>' }[operator] ?? '&';
    const operand = { value: cheaper === '&' ? value - 1 : log, type };
    return operateOnConstant(frame, cheaper, { ...left, type }, operand, into);
  }
  if (isMultiplicative(operator) || !fitsImmediate(signed)) {
    return operate(frame, operator, left, frame.constant('li', value, right.type), into);
  }
  const suffix = isBitwise(operator) ? '' : wordSuffix(frame.target);
  const mnemonic = mnemonicOf(operator === '-' ? '+' : operator, type);
  return instruction(frame, `${mnemonic}i${suffix}`, type, into, left, signed);
}

export function convert(frame: Frame, value: Value, type: Type, into?: string): Value {
  const real = realSuffix(frame.target);
  if (type === 'real') {
    const source = value.type === 'u32' ? 'wu' : 'w';
    return instruction(frame, `fcvt.${real}.${source}`, type, into, value);
  }
  if (value.type === 'real') return instruction(frame, `fcvt.w.${real}`, type, into, value, 'rtz');
  if (type === 'u8') return instruction(frame, 'andi', 'int', into, value, 255);
  return frame.move({ ...value, type }, into);
}
