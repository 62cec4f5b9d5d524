import { InputError, suggestion } from '../vocabulary/errors.ts';

export const MAX_FORMULA_LENGTH = 4000;
export const MAX_FORMULA_DEPTH = 32;

type Value = number | null;
type Operation = (values: Value[]) => Value;

/** A parsed formula. It is only ever interpreted, never run as code. */
export type Formula = number | { name: string } | { operation: Operation; operands: Formula[] };

/** The value of a name; null or undefined where it is not known. */
export type Lookup = (name: string) => number | null | undefined;

/** An operation whose result is unknown as soon as one operand is. */
const strict =
  (apply: (...values: number[]) => number): Operation =>
  (values) =>
    values.includes(null) ? null : apply(...(values as number[]));

const add = (...values: number[]): number => values.reduce((total, value) => total + value, 0);

/** No events cost nothing, even where the cost of one is 0 ÷ 0. */
const multiply = (left: number, right: number): number =>
  left === 0 || right === 0 ? 0 : left * right;

const OPERATORS: Record<string, Operation> = {
  '+': strict(add),
  '-': strict((left, right) => left - right),
  '*': strict(multiply),
  '/': strict((left, right) => (right === 0 ? Number.NaN : left === 0 ? 0 : left / right)),
};

const firstKnown: Operation = (values) => values.find((value) => value !== null) ?? null;

const FUNCTIONS = new Map<string, Operation>([
  ['min', strict(Math.min)],
  ['max', strict(Math.max)],
  ['first', firstKnown],
  [
    'sum',
    (values) => {
      const known = values.filter((value) => value !== null);
      return known.length > 0 ? add(...known) : null;
    },
  ],
]);

const SPELLINGS: Record<string, string> = { '×': '*', '÷': '/', '−': '-' };
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;
const NAME = /[\p{L}_][\p{L}\d_.:]*/uy;
const QUOTED_NAME = /"[^"]+"|\{[^{}]+\}/y;
const FALLBACK = /\?\?/y;
const SPACE = /\s*/y;

class Parser {
  private position = 0;
  private depth = 0;

  constructor(private readonly text: string) {}

  whole(): Formula {
    const formula = this.expression();
    if (this.position < this.text.length) this.fail('expected an operator');
    return formula;
  }

  private expression(): Formula {
    const operands = [this.sum()];
    while (this.match(FALLBACK)) operands.push(this.sum());
    return operands.length > 1 ? { operation: firstKnown, operands } : operands[0];
  }

  private sum(): Formula {
    return this.chain('+-', () => this.chain('*/', () => this.operand()));
  }

  private chain(symbols: string, operand: () => Formula): Formula {
    let left = operand();
    for (let symbol = this.take(symbols); symbol; symbol = this.take(symbols)) {
      left = { operation: OPERATORS[symbol], operands: [left, operand()] };
    }
    return left;
  }

  private operand(): Formula {
    if (++this.depth > MAX_FORMULA_DEPTH) this.fail(`it nests more than ${MAX_FORMULA_DEPTH} deep`);
    const formula = this.term();
    this.depth--;
    return formula;
  }

  private term(): Formula {
    if (this.take('-')) return { operation: OPERATORS['-'], operands: [0, this.operand()] };
    if (this.take('(')) return this.closed(this.expression());
    const number = this.match(NUMBER);
    if (number) return Number(number);
    const quoted = this.match(QUOTED_NAME);
    if (quoted) return { name: quoted.slice(1, -1) };
    const name = this.match(NAME);
    if (!name) this.fail('expected a number, a counter or "("');
    return this.take('(') ? this.call(name) : { name };
  }

  private call(name: string): Formula {
    const operation = FUNCTIONS.get(name.toLowerCase());
    if (!operation) {
      const known = [...FUNCTIONS.keys()];
      this.fail(`"${name}" is not one of ${known.join(', ')}`, suggestion(name, known));
    }
    const operands = [this.expression()];
    while (this.take(',')) operands.push(this.expression());
    return this.closed({ operation, operands });
  }

  private closed(formula: Formula): Formula {
    if (!this.take(')')) this.fail('expected ")"');
    return formula;
  }

  /** Consumes the next symbol if it is one of these. */
  private take(symbols: string): string | null {
    this.match(SPACE);
    const written = this.text.charAt(this.position);
    const symbol = SPELLINGS[written] ?? written;
    if (!symbol || !symbols.includes(symbol)) return null;
    this.position++;
    return symbol;
  }

  private match(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0] ?? '';
    this.position += found.length;
    return found;
  }

  private fail(cause: string, hint = ''): never {
    const shown = this.text.length > 80 ? `${this.text.slice(0, 80)}…` : this.text;
    throw new InputError(
      `The formula "${shown}" cannot be read at character ${this.position + 1}: ${cause}.${hint}`,
    );
  }
}

/**
 * Parses numbers, names, `+ - * /`, brackets, `min`, `max`, `sum` (of the known operands), and
 * `first(a, b)` or `a ?? b` (the first known). An unusual name goes in double quotes or braces.
 */
export function parseFormula(text: string): Formula {
  if (text.length > MAX_FORMULA_LENGTH) {
    throw new InputError(
      `A formula has ${text.length} characters, and the limit is ${MAX_FORMULA_LENGTH}: split it.`,
    );
  }
  return new Parser(text).whole();
}

/** Null where a name is not known, and NaN after a division by zero. */
export function compute(formula: Formula, lookup: Lookup): Value {
  if (typeof formula === 'number') return formula;
  if ('operation' in formula) {
    return formula.operation(formula.operands.map((operand) => compute(operand, lookup)));
  }
  const value = lookup(formula.name);
  // A lookup in a plain object may answer "constructor" with a function.
  return typeof value === 'number' ? value : null;
}

/** A finite number, or null where a name is not known or the formula divides by zero. */
export function evaluate(formula: Formula, lookup: Lookup): Value {
  const value = compute(formula, lookup);
  return Number.isFinite(value) ? value : null;
}

/** The names that a formula reads, each once. */
export function namesIn(formula: Formula): string[] {
  if (typeof formula === 'number') return [];
  return 'name' in formula ? [formula.name] : [...new Set(formula.operands.flatMap(namesIn))];
}
