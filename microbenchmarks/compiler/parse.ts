import { parseExpression, parseUntil } from './parse-expression.ts';
import type { Type, Variable } from './syntax.ts';
import { type Definition, type Expression, integer, type Statement } from './syntax.ts';
import { Tokens } from './tokens.ts';

export function parse(source: string): Definition[] {
  const tokens = new Tokens(source);
  const definitions: Definition[] = [];
  while (tokens.peek()) {
    if (!tokens.atType()) tokens.fail('a type');
    const base = tokens.next();
    do definitions.push(parseDefinition(tokens, parseVariable(tokens, base)));
    while (tokens.accept(','));
    tokens.accept(';');
  }
  return definitions;
}

function parseVariable(tokens: Tokens, base: Type): Variable {
  return { type: tokens.pointersTo(base), name: tokens.next() };
}

function parseConstant(tokens: Tokens): number {
  const expression = parseExpression(tokens);
  return expression.kind === 'number' ? expression.value : tokens.fail('a constant');
}

function parseDefinition(tokens: Tokens, variable: Variable): Definition {
  if (tokens.accept('(')) {
    const parameters = tokens.list(')', () => parseVariable(tokens, tokens.next()));
    return { kind: 'function', ...variable, parameters, body: parseStatement(tokens) };
  }
  const length = tokens.accept('[') ? parseConstant(tokens) : null;
  if (length !== null) tokens.expect(']');
  let values = length === null ? [0] : [];
  if (tokens.accept('=')) {
    const constant = () => parseConstant(tokens);
    values = tokens.accept('{') ? tokens.list('}', constant) : [constant()];
  }
  return { kind: 'variable', ...variable, length, values };
}

function parseCondition(tokens: Tokens): Expression {
  tokens.expect('(');
  return parseUntil(tokens, ')');
}

function parseSimpleStatement(tokens: Tokens): Statement {
  if (!tokens.atType()) {
    return { kind: 'evaluate', expressions: tokens.list(';', () => parseExpression(tokens)) };
  }
  const base = tokens.next();
  const variables = tokens.list(';', () => {
    const variable = parseVariable(tokens, base);
    tokens.expect('=');
    return { ...variable, value: parseExpression(tokens) };
  });
  return { kind: 'declare', variables };
}

function parseFor(tokens: Tokens): Statement {
  tokens.expect('(');
  const start = parseSimpleStatement(tokens);
  const condition = tokens.accept(';') ? integer(1) : parseUntil(tokens, ';');
  const steps = tokens.list(')', () => parseExpression(tokens));
  const body = parseStatement(tokens);
  const loop: Statement = { kind: 'loop', condition, body, steps, testsFirst: true };
  return { kind: 'block', statements: [start, loop] };
}

function parseSwitch(tokens: Tokens): Statement {
  const selector = parseCondition(tokens);
  const cases: Statement[][] = [];
  tokens.expect('{');
  while (!tokens.accept('}')) {
    for (const token of ['case', String(cases.length), ':']) tokens.expect(token);
    const statements: Statement[] = [];
    while (tokens.peek() !== 'case' && tokens.peek() !== '}') {
      statements.push(parseStatement(tokens));
    }
    cases.push(statements);
  }
  return { kind: 'switch', selector, cases };
}

function parseStatement(tokens: Tokens): Statement {
  if (tokens.accept('{')) {
    const statements: Statement[] = [];
    while (!tokens.accept('}')) statements.push(parseStatement(tokens));
    return { kind: 'block', statements };
  }
  if (tokens.accept('if')) {
    const condition = parseCondition(tokens);
    const yes = parseStatement(tokens);
    const no = tokens.accept('else') ? parseStatement(tokens) : undefined;
    return { kind: 'if', condition, yes, no };
  }
  if (tokens.accept('while')) {
    const condition = parseCondition(tokens);
    return { kind: 'loop', condition, body: parseStatement(tokens), steps: [], testsFirst: true };
  }
  if (tokens.accept('do')) {
    const body = parseStatement(tokens);
    tokens.expect('while');
    const condition = parseCondition(tokens);
    tokens.expect(';');
    return { kind: 'loop', condition, body, steps: [], testsFirst: false };
  }
  if (tokens.accept('for')) return parseFor(tokens);
  if (tokens.accept('switch')) return parseSwitch(tokens);
  if (tokens.accept('return')) {
    return { kind: 'return', value: tokens.accept(';') ? undefined : parseUntil(tokens, ';') };
  }
  const kind = tokens.peek();
  if (kind !== 'break' && kind !== 'continue') return parseSimpleStatement(tokens);
  tokens.next();
  tokens.expect(';');
  return { kind };
}
