import { binary, type Expression, integer } from './syntax.ts';
import type { Tokens } from './tokens.ts';

/** From the loosest binding to the tightest. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, index) => level.split(' ').map((operator) => [operator, index] as const)),
);
const ASSIGNMENT = /^(<<|>>|[-+*/%&|^])?=$/;

export function parseExpression(tokens: Tokens): Expression {
  const left = parseBinary(tokens, 0);
  if (ASSIGNMENT.test(tokens.peek())) {
    const operator = tokens.next().slice(0, -1);
    return { kind: 'assign', operator, target: left, value: parseExpression(tokens) };
  }
  if (!tokens.accept('?')) return left;
  const yes = parseExpression(tokens);
  tokens.expect(':');
  return { kind: 'choice', condition: left, yes, no: parseExpression(tokens) };
}

/** An expression and the token that closes it. */
export function parseUntil(tokens: Tokens, close: string): Expression {
  const expression = parseExpression(tokens);
  tokens.expect(close);
  return expression;
}

function parseBinary(tokens: Tokens, lowest: number): Expression {
  let left = parseUnary(tokens);
  for (;;) {
    const precedence = PRECEDENCE.get(tokens.peek()) ?? -1;
    if (precedence < lowest) return left;
    left = binary(tokens.next(), left, parseBinary(tokens, precedence + 1));
  }
}

function increment(token: string, target: Expression, postfix: boolean): Expression {
  const value = integer(token === '++' ? 1 : -1);
  return { kind: 'assign', operator: '+', target, value, postfix };
}

function parseUnary(tokens: Tokens): Expression {
  const token = tokens.next();
  switch (token) {
    case '++':
    case '--':
      return increment(token, parseUnary(tokens), false);
    case '*':
      return { kind: 'dereference', pointer: parseUnary(tokens) };
    case '!':
      return binary('==', parseUnary(tokens), integer(0));
    case '~':
      return binary('^', parseUnary(tokens), integer(-1));
    case '-': {
      const operand = parseUnary(tokens);
      return operand.kind === 'number' ? integer(-operand.value) : { kind: 'negate', operand };
    }
    case '(': {
      if (!tokens.atType()) return parseSuffixes(tokens, parseUntil(tokens, ')'));
      const type = tokens.pointersTo(tokens.next());
      tokens.expect(')');
      return { kind: 'cast', type, operand: parseUnary(tokens) };
    }
    default:
      return parseSuffixes(tokens, parseAtom(tokens, token));
  }
}

function parseAtom(tokens: Tokens, token: string): Expression {
  if (token.startsWith("'")) return integer(token.charCodeAt(1));
  if (/^[a-z_]/i.test(token)) return { kind: 'name', name: token };
  const value = Number(token.replace(/u$/, ''));
  if (Number.isNaN(value)) tokens.fail('a name or a number');
  return integer(value, token.endsWith('u') || value >= 2 ** 31 ? 'u32' : 'int');
}

function parseSuffixes(tokens: Tokens, operand: Expression): Expression {
  if (tokens.accept('[')) {
    const pointer = binary('+', operand, parseUntil(tokens, ']'));
    return parseSuffixes(tokens, { kind: 'dereference', pointer });
  }
  if (tokens.accept('(')) {
    const args = tokens.list(')', () => parseExpression(tokens));
    return parseSuffixes(tokens, { kind: 'call', callee: operand, args });
  }
  const isIncrement = tokens.peek() === '++' || tokens.peek() === '--';
  return isIncrement ? increment(tokens.next(), operand, true) : operand;
}
