import { finite } from '../compare/statistics.ts';
import { InputError, suggestion } from '../vocabulary/errors.ts';
import { FUNCTIONS, firstKnown, type Lookup, OPERATIONS, type Term } from './operations.ts';

const MAX_FORMULA_LENGTH = 4000;
export const MAX_FORMULA_DEPTH = 32;

/** A parsed formula. Its text is never run as code. */
export interface Formula {
  /** Those that it reads, each once. */
  names: string[];
  compute: Term;
}

const SPELLINGS: Record<string, string> = { '×': '*', '÷': '/', '−': '-' };
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;
const NAME = /[\p{L}_][\p{L}\d_.:]*/uy;
const QUOTED_NAME = /"[^"]+"|\{[^{}]+\}/y;
const FALLBACK = /\?\?/y;
const SPACE = /\s*/y;

const constant =
  (value: number): Term =>
  () =>
    value;

class Parser {
  private position = 0;
  private depth = 0;
  private readonly names = new Set<string>();

  constructor(private readonly text: string) {}

  whole(): Formula {
    const compute = this.expression();
    if (this.position < this.text.length) this.fail('expected an operator');
    return { names: [...this.names], compute };
  }

  private expression(): Term {
    const operands = [this.sum()];
    while (this.match(FALLBACK)) operands.push(this.sum());
    return operands.reduce(firstKnown);
  }

  private sum(): Term {
    return this.chain('+-', () => this.chain('*/', () => this.operand()));
  }

  private chain(symbols: string, operand: () => Term): Term {
    let left = operand();
    for (let symbol = this.take(symbols); symbol; symbol = this.take(symbols)) {
      left = OPERATIONS[symbol](left, operand());
    }
    return left;
  }

  private operand(): Term {
    if (++this.depth > MAX_FORMULA_DEPTH) this.fail(`it nests more than ${MAX_FORMULA_DEPTH} deep`);
    const term = this.term();
    this.depth--;
    return term;
  }

  private term(): Term {
    if (this.take('-')) return OPERATIONS['-'](constant(0), this.operand());
    if (this.take('(')) return this.closed(this.expression());
    const number = this.match(NUMBER);
    if (number) return constant(Number(number));
    const quoted = this.match(QUOTED_NAME);
    if (quoted) return this.reading(quoted.slice(1, -1));
    const name = this.match(NAME);
    if (!name) this.fail('expected a number, a counter or "("');
    return this.take('(') ? this.call(name) : this.reading(name);
  }

  private reading(name: string): Term {
    this.names.add(name);
    return (lookup) => {
      const value = lookup(name);
      // A lookup in a plain object may answer "constructor" with a function.
      return typeof value === 'number' ? value : null;
    };
  }

  private call(name: string): Term {
    const operation = FUNCTIONS.get(name.toLowerCase());
    if (!operation) {
      const known = [...FUNCTIONS.keys()];
      this.fail(`"${name}" is not one of ${known.join(', ')}`, suggestion(name, known));
    }
    const operands = [this.expression()];
    while (this.take(',')) operands.push(this.expression());
    return this.closed(operands.reduce(operation));
  }

  private closed(term: Term): Term {
    if (!this.take(')')) this.fail('expected ")"');
    return term;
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

const parsed = new Map<string, Formula>();

/** A finite number, or null where a name is not known or the formula divides by zero. */
export function evaluate(text: string, lookup: Lookup): number | null {
  let formula = parsed.get(text);
  if (!formula) {
    formula = parseFormula(text);
    parsed.set(text, formula);
  }
  return finite(formula.compute(lookup));
}
