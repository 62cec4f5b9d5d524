import { instruction } from './arithmetic.ts';
import { branch, evaluate } from './expressions.ts';
import type { Frame } from './frame.ts';
import type { Expression, Loop, Statement, Switch } from './syntax.ts';
import { accessMnemonic } from './target.ts';

/** Where the statements that leave go. */
export interface Exits {
  return: string;
  break?: string;
  continue?: string;
}

export function translate(frame: Frame, statement: Statement, exits: Exits): void {
  switch (statement.kind) {
    case 'block':
      frame.scoped(() => {
        for (const inner of statement.statements) translate(frame, inner, exits);
      });
      break;
    case 'declare':
      for (const variable of statement.variables) {
        evaluate(frame, variable.value, frame.declare(variable));
      }
      break;
    case 'evaluate':
      discard(frame, statement.expressions);
      break;
    case 'if':
      translateIf(frame, statement, exits);
      break;
    case 'loop':
      translateLoop(frame, statement, exits);
      break;
    case 'switch':
      translateSwitch(frame, statement, exits);
      break;
    case 'return':
      if (statement.value) evaluate(frame, statement.value, 'a0');
      frame.emit('j', exits.return);
      break;
    default:
      frame.emit('j', exitLabel(statement.kind, exits));
  }
}

function exitLabel(kind: 'break' | 'continue', exits: Exits): string {
  const label = exits[kind];
  if (!label) throw new SyntaxError(`There is no loop to ${kind}.`);
  return label;
}

function discard(frame: Frame, expressions: Expression[]): void {
  for (const expression of expressions) {
    const effect = expression.kind === 'assign' ? { ...expression, postfix: false } : expression;
    frame.release(evaluate(frame, effect));
  }
}

function translateIf(frame: Frame, statement: Statement & { kind: 'if' }, exits: Exits): void {
  const { condition, yes, no } = statement;
  if (!no && (yes.kind === 'break' || yes.kind === 'continue')) {
    branch(frame, condition, true, exitLabel(yes.kind, exits));
    return;
  }
  const [otherwise, end] = [frame.newLabel(), frame.newLabel()];
  branch(frame, condition, false, otherwise);
  translate(frame, yes, exits);
  if (no) frame.emit('j', end);
  frame.place(otherwise);
  if (no) translate(frame, no, exits);
  frame.place(end);
}

/** As optimising compilers do: a guard before the loop, and the test at its foot. */
function translateLoop(frame: Frame, loop: Loop, exits: Exits): void {
  const [top, next, end] = [frame.newLabel(), frame.newLabel(), frame.newLabel()];
  if (loop.testsFirst) branch(frame, loop.condition, false, end);
  frame.loopDepth++;
  frame.place(top);
  translate(frame, loop.body, { ...exits, break: end, continue: next });
  frame.place(next);
  discard(frame, loop.steps);
  branch(frame, loop.condition, true, top);
  frame.loopDepth--;
  frame.place(end);
}

function translateSwitch(frame: Frame, { selector, cases }: Switch, exits: Exits): void {
  const [table, end] = [frame.newLabel(), frame.newLabel()];
  const labels = cases.map(() => frame.newLabel());
  const { xlen } = frame.target;
  const index = evaluate(frame, selector);
  const count = frame.constant('li', cases.length, 'int');
  frame.emit('bgeu', index.register, count.register, end);
  frame.release(count);
  const offset = instruction(frame, 'slli', 'int', undefined, index, Math.log2(xlen / 8));
  const base = frame.constant('la', table, 'void*');
  const { register } = instruction(frame, 'add', 'void*', 't5', offset, base);
  frame.emit(accessMnemonic('l', 'void*', frame.target), register, `0(${register})`);
  frame.emit('jr', register);
  const entries = `${xlen === 64 ? '.dword' : '.word'} ${labels.join(', ')}`;
  frame.lines.push('.data', '.balign 8', `${table}: ${entries}`, '.text');
  cases.forEach((statements, number) => {
    frame.place(labels[number]);
    translate(frame, { kind: 'block', statements }, { ...exits, break: end });
  });
  frame.place(end);
}
