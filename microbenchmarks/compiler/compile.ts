import { Frame, type Plan } from './frame.ts';
import { parse } from './parse.ts';
import { softwareArithmetic } from './software-arithmetic.ts';
import { translate } from './statements.ts';
import type { Definition, FunctionDefinition, GlobalVariable } from './syntax.ts';
import { sizeOf, type Target } from './target.ts';

const DATA_DIRECTIVES: Record<number, string> = { 1: '.byte', 2: '.half', 4: '.word', 8: '.dword' };

/**
 * Translates the subset of C in which workloads are written (docs/workloads.md) to GNU assembly.
 * Its code has the shape of an optimising compiler's, and users need no cross-compiler.
 */
export function compile(source: string, target: Target): string {
  const definitions = parse(source);
  const globals = new Map(definitions.map((definition) => [definition.name, definition]));
  const parts = definitions.map((definition) =>
    definition.kind === 'function'
      ? compileFunction(definition, target, globals)
      : compileVariable(definition, target),
  );
  return [target.hasMultiply ? '' : softwareArithmetic(target), ...parts].join('\n');
}

function compileVariable({ name, type, length, values }: GlobalVariable, target: Target): string {
  const size = sizeOf(type, target);
  if (values.length === 0) return `.bss\n.balign 8\n${name}: .zero ${size * (length ?? 1)}`;
  return `.data\n.balign ${size}\n${name}: ${DATA_DIRECTIVES[size]} ${values.join(', ')}`;
}

function compileFunction(
  { name, parameters, body }: FunctionDefinition,
  target: Target,
  globals: Map<string, Definition>,
): string {
  const pass = (plan: Plan) => {
    const frame = new Frame(name, target, globals, plan);
    parameters.forEach((parameter, index) => {
      frame.move({ register: `a${index}`, type: parameter.type }, frame.declare(parameter));
    });
    for (const constant of plan.hoisted) frame.hoist(constant);
    const exit = frame.newLabel();
    translate(frame, body, { return: exit });
    frame.place(exit);
    return frame;
  };
  let frame = pass({ isLeaf: true, hoisted: [] });
  if (frame.makesCalls) frame = pass({ isLeaf: false, hoisted: [] });
  if (frame.plan().hoisted.length > 0) frame = pass(frame.plan());
  const header = ['.text', `.type ${name}, @function`, `${name}:`];
  return [...header, ...frame.finish(), `.size ${name}, . - ${name}`].join('\n');
}
