/** One of `TYPE_NAMES`, followed by a star for each level of pointer. */
export type Type = string;

/** `real` is the core's widest floating-point type, and `Handler` is `int (*)(int)`. */
export const TYPE_NAMES = ['void', 'int', 'u32', 'u8', 's16', 'real', 'Handler'];

export const isPointer = (type: Type): boolean => type.endsWith('*');
export const pointee = (type: Type): Type => type.slice(0, -1);

export interface Binary {
  kind: 'binary';
  operator: string;
  left: Expression;
  right: Expression;
}

export interface Assignment {
  kind: 'assign';
  /** The `+` of `+=`; empty for a plain assignment. */
  operator: string;
  target: Expression;
  value: Expression;
  postfix?: boolean;
}

export interface Call {
  kind: 'call';
  callee: Expression;
  args: Expression[];
}

export type Expression =
  | { kind: 'number'; value: number; type: Type }
  | { kind: 'name'; name: string }
  | { kind: 'dereference'; pointer: Expression }
  | { kind: 'negate'; operand: Expression }
  | { kind: 'cast'; type: Type; operand: Expression }
  | { kind: 'choice'; condition: Expression; yes: Expression; no: Expression }
  | Binary
  | Assignment
  | Call;

export interface Variable {
  type: Type;
  name: string;
}

export interface Loop {
  kind: 'loop';
  condition: Expression;
  body: Statement;
  steps: Expression[];
  /** False for `do … while`. */
  testsFirst: boolean;
}

export interface Switch {
  kind: 'switch';
  selector: Expression;
  /** Numbered from 0 without gaps. */
  cases: Statement[][];
}

export type Statement =
  | { kind: 'block'; statements: Statement[] }
  | { kind: 'declare'; variables: (Variable & { value: Expression })[] }
  | { kind: 'evaluate'; expressions: Expression[] }
  | { kind: 'if'; condition: Expression; yes: Statement; no?: Statement }
  | { kind: 'return'; value?: Expression }
  | { kind: 'break' | 'continue' }
  | Loop
  | Switch;

export interface FunctionDefinition extends Variable {
  kind: 'function';
  parameters: Variable[];
  body: Statement;
}

export interface GlobalVariable extends Variable {
  kind: 'variable';
  /** Null for a scalar. */
  length: number | null;
  values: number[];
}

export type Definition = FunctionDefinition | GlobalVariable;

export const integer = (value: number, type: Type = 'int'): Expression => ({
  kind: 'number',
  value: value | 0,
  type,
});

const FOLDS: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': Math.imul,
  '/': (left, right) => left / right,
  '<<': (left, right) => left << right,
};
const COMMUTATIVE = ['+', '*', '&', '|', '^', '==', '!='];

/** Folds constants, and puts one on the right where it can become an immediate. */
export function binary(operator: string, left: Expression, right: Expression): Expression {
  if (left.kind !== 'number') return { kind: 'binary', operator, left, right };
  if (right.kind === 'number' && left.type === 'int' && right.type === 'int' && FOLDS[operator]) {
    return integer(FOLDS[operator](left.value, right.value));
  }
  return COMMUTATIVE.includes(operator)
    ? { kind: 'binary', operator, left: right, right: left }
    : { kind: 'binary', operator, left, right };
}
