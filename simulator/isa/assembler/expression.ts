import { InputError } from '../../../analysis/vocabulary/errors.ts';

/** A number, or a way to get it once every label has its address. */
export type Value = bigint | (() => bigint);

export const resolve = (value: Value): bigint => (typeof value === 'bigint' ? value : value());

export function mapValue(value: Value, change: (value: bigint) => bigint): Value {
  return typeof value === 'bigint' ? change(value) : () => change(value());
}

/** The parts of an address for `lui` or `auipc`, and for the signed 12-bit offset that follows. */
export const highPart = (value: bigint) => ((value + 0x800n) >> 12n) & 0xfffffn;
export const lowPart = (value: bigint) => BigInt.asIntN(12, value);

export interface Scope {
  lookUp(name: string): Value;
  /** Applies an operator such as `%hi`. */
  relocate(operator: string, value: Value): Value;
}

function divisor(value: bigint): bigint {
  if (value === 0n) throw new InputError('division by zero');
  return value;
}

/** GNU as gives -1 for a true comparison, and ranks operators differently from C. */
const truth = (holds: boolean) => (holds ? -1n : 0n);
const BINARY = new Map<string, [precedence: number, apply: (a: bigint, b: bigint) => bigint]>([
  ['*', [5, (a, b) => a * b]],
  ['/', [5, (a, b) => a / divisor(b)]],
  ['%', [5, (a, b) => a % divisor(b)]],
  ['<<', [5, (a, b) => a << (b & 127n)]],
  ['>>', [5, (a, b) => BigInt.asUintN(64, a) >> (b & 127n)]],
  ['|', [4, (a, b) => a | b]],
  ['&', [4, (a, b) => a & b]],
  ['^', [4, (a, b) => a ^ b]],
  ['+', [3, (a, b) => a + b]],
  ['-', [3, (a, b) => a - b]],
  ['==', [2, (a, b) => truth(a === b)]],
  ['!=', [2, (a, b) => truth(a !== b)]],
  ['<', [2, (a, b) => truth(a < b)]],
  ['>', [2, (a, b) => truth(a > b)]],
  ['<=', [2, (a, b) => truth(a <= b)]],
  ['>=', [2, (a, b) => truth(a >= b)]],
]);

const UNARY = new Map<string, (value: bigint) => bigint>([
  ['-', (value) => -value],
  ['+', (value) => value],
  ['~', (value) => ~value],
  ['!', (value) => (value === 0n ? 1n : 0n)],
]);

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

/** Replaces the backslash escapes of a string or character constant. */
export function unescaped(text: string): string {
  return text.replace(/\\(?:([0-7]{1,3})|x([\da-f]+)|(.))/gi, (_, octal, hex, letter) => {
    if (letter) return ESCAPES[letter] ?? letter;
    return String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16) & 0xff);
  });
}

const TOKEN = /%(?:pcrel_)?(?:hi|lo)\b|[\w.$]+|'(?:\\.|[^\\])'?|<<|>>|[<>=!]=|\S/g;

function atom(token: string, scope: Scope): Value {
  if (/^0[0-7]+$/.test(token)) return BigInt(`0o${token}`);
  if (/^(\d+|0x[\da-f]+|0b[01]+)$/i.test(token)) return BigInt.asIntN(64, BigInt(token));
  if (token[0] === "'") return BigInt(unescaped(token.slice(1)).charCodeAt(0));
  if (/^([a-z_.$]|\d+[fb]$)/i.test(token)) return scope.lookUp(token);
  throw new InputError(token ? `"${token}" is not a number or a symbol` : 'a value is missing');
}

/** Evaluates a GNU as expression, in 64 bits. Symbols are bound now, even if not yet placed. */
export function evaluate(text: string, scope: Scope): Value {
  if (/^-?(0|[1-9]\d{0,17})$/.test(text)) return BigInt(text);
  const tokens = text.match(TOKEN) ?? [];
  let next = 0;

  function primary(): Value {
    const token = tokens[next++] ?? '';
    const unary = UNARY.get(token);
    if (unary) return mapValue(primary(), unary);
    if (token.length > 1 && token[0] === '%') return scope.relocate(token, primary());
    if (token !== '(') return atom(token, scope);
    const inner = above(0);
    if (tokens[next++] !== ')') throw new InputError(`a ")" is missing in "${text}"`);
    return inner;
  }

  function above(precedence: number): Value {
    let value = primary();
    for (
      let op = BINARY.get(tokens[next]);
      op && op[0] > precedence;
      op = BINARY.get(tokens[next])
    ) {
      next++;
      const [left, right, apply] = [value, above(op[0]), op[1]];
      const combined = () => BigInt.asIntN(64, apply(resolve(left), resolve(right)));
      value = typeof left === 'bigint' && typeof right === 'bigint' ? combined() : combined;
    }
    return value;
  }

  const value = above(0);
  if (next < tokens.length) throw new InputError(`"${tokens[next]}" is unexpected in "${text}"`);
  return value;
}
