import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { decode } from '../decode.ts';
import type { Instruction } from '../instruction.ts';
import type { Isa } from '../isa.ts';
import { Registers } from '../kinds.ts';
import {
  CSR_NUMBERS,
  DYNAMIC_ROUNDING,
  FLOAT_REGISTERS,
  INTEGER_REGISTERS,
  ORDERED_ACCESSES,
  ROUNDING_MODES,
} from '../names.ts';
import { insert, type Operand } from '../operands.ts';
import { INSTRUCTIONS, missingExtension } from '../table/table.ts';
import type { Assembly } from './assembly.ts';
import { mapValue, resolve, type Value } from './expression.ts';

function registerNumbers(names: string[], prefix: string): [string, bigint][] {
  return names.flatMap((name, i): [string, bigint][] => [
    [name, BigInt(i)],
    [`${prefix}${i}`, BigInt(i)],
  ]);
}

const INTEGER_NUMBERS = new Map([...registerNumbers(INTEGER_REGISTERS, 'x'), ['fp', 8n]]);
const FLOAT_NUMBERS = new Map(registerNumbers(FLOAT_REGISTERS, 'f'));
const ROUNDING_NUMBERS = new Map(ROUNDING_MODES.map((name, i) => [name, BigInt(i)]));
/** Conversions that never round, for which GNU as writes 0 in the rounding field. */
const EXACT = /^fcvt\.d\.(s|wu?)$/;
const COMMUTATIVE = /^(addw?|and|or|xor)$/;
const COMPRESSED = INSTRUCTIONS.filter(({ size }) => size === 2);

export const isRegister = (text = '') => INTEGER_NUMBERS.has(text);

/** The offset and the base of `offset(base)`, or null for any other text. */
export function splitAddress(text = ''): [offset: string, base: string] | null {
  const open = text.lastIndexOf('(');
  const base = text.slice(open + 1, -1).trim();
  return open >= 0 && isRegister(base) ? [text.slice(0, open).trim() || '0', base] : null;
}

function named(numbers: Map<string, bigint>, text: string, what: string): bigint {
  const number = numbers.get(text);
  if (number === undefined) throw new InputError(`"${text}" is not ${what}`);
  return number;
}

function readOperand(assembly: Assembly, { notation }: Operand, text: string): Value {
  switch (notation) {
    case 'integer register':
      return named(INTEGER_NUMBERS, text, 'an integer register');
    case 'float register':
      return named(FLOAT_NUMBERS, text, 'a floating-point register');
    case 'rounding':
      return named(ROUNDING_NUMBERS, text, 'a rounding mode');
    case 'ordering':
      if (!/^(0|i?o?r?w?)$/.test(text)) throw new InputError(`"${text}" is not a subset of iorw`);
      return BigInt(
        ORDERED_ACCESSES.reduce((bits, letter) => 2 * bits + Number(text.includes(letter)), 0),
      );
    case 'csr': {
      const number = CSR_NUMBERS.get(text);
      return number === undefined ? assembly.evaluate(text) : BigInt(number);
    }
    case 'relative':
      return assembly.distanceTo(assembly.evaluate(text));
    case 'upper':
      return mapValue(assembly.evaluate(text), (value) => {
        if (value < 0 || value > 0xfffff) throw new InputError(`${value} does not fit in 20 bits`);
        return BigInt.asIntN(32, value << 12n);
      });
    default:
      return mapValue(assembly.evaluate(text), (value) =>
        BigInt.asUintN(assembly.isa.xlen, value) === value
          ? BigInt.asIntN(assembly.isa.xlen, value)
          : value,
      );
  }
}

/** One text for each operand: addresses are taken apart, and the rounding mode is filled in. */
function operandTexts({ name, syntax }: Instruction, args: string[]): string[] {
  const forms = syntax ? syntax.split(',') : [];
  const omitsRounding = forms.at(-1) === 'rm' && args.length === forms.length - 1;
  const given = omitsRounding
    ? [...args, ROUNDING_MODES[EXACT.test(name) ? 0 : DYNAMIC_ROUNDING]]
    : args;
  const misuse = () => new InputError(`${name} is written "${name} ${forms.join(', ')}"`);
  if (given.length !== forms.length) throw misuse();
  const texts: string[] = [];
  forms.forEach((form, i) => {
    const parts = form.endsWith(')') ? splitAddress(given[i]) : [given[i]];
    if (!parts || (form[0] === '(' && parts.shift() !== '0')) throw misuse();
    texts.push(...parts);
  });
  return texts;
}

function pack(instruction: Instruction, values: Value[], { xlen }: Isa): number {
  return instruction.operands.reduce((encoding, operand, i) => {
    const value = Number(resolve(values[i]));
    const bits = operand.notation === 'shift' && value >= xlen ? null : insert(operand, value);
    if (bits !== null) return encoding | bits;
    const what = operand.notation === 'relative' ? 'distance' : operand.notation;
    throw new InputError(`${instruction.name} cannot take the ${what} ${value}`);
  }, instruction.match);
}

/** The two-byte encoding that means the same as a four-byte one, if there is one. */
function compressed(encoding: number, isa: Isa): number | null {
  const full = decode(encoding, isa.xlen);
  if (!full) return null;
  const { name } = full.instruction;
  const readings = [{ ...full, name }];
  if (COMMUTATIVE.test(name)) readings.push({ ...full, name, rs1: full.rs2, rs2: full.rs1 });
  if (name === 'addi' && full.immediate === 0 && full.rs1 !== 0) {
    readings.unshift({ ...full, name: 'add', rs1: 0, rs2: full.rs1 });
  }
  for (const wanted of readings) {
    for (const form of COMPRESSED) {
      if (form.expansion !== wanted.name || missingExtension(form, isa)) continue;
      const short = form.operands.reduce((bits, operand) => {
        const first = operand.notation === 'float register' ? Registers.FirstFloat : 0;
        return bits | (insert(operand, wanted[operand.roles[0]] - first) ?? 0);
      }, form.match);
      const got = decode(short, isa.xlen);
      const roles = ['rd', 'rs1', 'rs2', 'immediate'] as const;
      if (got?.instruction === form && roles.every((role) => got[role] === wanted[role])) {
        return short;
      }
    }
  }
  return null;
}

/** Appends one instruction of the table. Under `.option rvc` it is compressed if all of it is known. */
export function emitInstruction(
  assembly: Assembly,
  instruction: Instruction,
  args: string[],
): void {
  const { isa } = assembly;
  const missing = missingExtension(instruction, isa);
  if (missing) {
    throw new InputError(`${instruction.name} needs the ${missing} extension in the ISA`);
  }
  const texts = operandTexts(instruction, args);
  const values = instruction.operands.map((operand, i) => readOperand(assembly, operand, texts[i]));
  if (values.some((value) => typeof value !== 'bigint')) {
    assembly.emit(() => pack(instruction, values, isa), instruction.size);
    return;
  }
  const encoding = pack(instruction, values, isa);
  const mayShrink =
    assembly.compress && instruction.size === 4 && !texts.some((text) => text[0] === '%');
  const short = mayShrink ? compressed(encoding, isa) : null;
  assembly.emit(short ?? encoding, short === null ? instruction.size : 2);
}
