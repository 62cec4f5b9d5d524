import { InputError } from '../vocabulary/errors.ts';
import { type Formula, MAX_FORMULA_DEPTH, parseFormula } from './formula.ts';
import { MAX_FACTORS } from './shapley.ts';
import type { NodeDefinition, TreeExtension } from './types.ts';

/** A formula under a name. */
export interface Named {
  formula: Formula;
  /** The counters that it reads, itself or through other names. */
  counters: string[];
  /** The longest chain of names below it. */
  depth: number;
}

/** A tree with its formulas parsed and checked. */
export interface CompiledTree {
  root: NodeDefinition;
  named: Map<string, Named>;
}

/** The node and all under it, each before its children. */
export function descendants<Node extends { children?: Node[] }>(node: Node): Node[] {
  const found: Node[] = [];
  const visit = (next: Node): void => {
    found.push(next);
    next.children?.forEach(visit);
  };
  visit(node);
  return found;
}

function graft(root: NodeDefinition, { parent, ...added }: TreeExtension['nodes'][number]): void {
  // A run without an L3, say, has no such node, and so none of those added under it.
  const host = descendants(root).find(({ node }) => node === parent);
  if (host) host.children = [...(host.children ?? []), added];
}

function check({ node, formula, operator = '+', children = [] }: NodeDefinition): void {
  if (!formula && children.length === 0) {
    throw new InputError(`The node "${node}" needs a formula or children.`);
  }
  if (operator !== '+' && operator !== '-' && children.length > MAX_FACTORS) {
    throw new InputError(
      `"${node}" joins more than ${MAX_FACTORS} children with ${operator}: group them.`,
    );
  }
}

function resolveNames(texts: Map<string, string | undefined>): Map<string, Named> {
  const named = new Map<string, Named>();
  const resolve = (name: string, path: string[]): Named | undefined => {
    const text = texts.get(name);
    if (text === undefined || named.has(name)) return named.get(name);
    if (path.includes(name)) {
      throw new InputError(`A formula reads itself: ${[...path, name].join(' → ')}.`);
    }
    const tooDeep = `"${path[0] ?? name}" reads through more than ${MAX_FORMULA_DEPTH} other formulas: flatten it.`;
    if (path.length > MAX_FORMULA_DEPTH) throw new InputError(tooDeep);
    const formula = parseFormula(text);
    const reads = formula.names.map(
      (read) => resolve(read, [...path, name]) ?? { counters: [read], depth: 0 },
    );
    const depth = 1 + Math.max(0, ...reads.map((read) => read.depth));
    if (depth > MAX_FORMULA_DEPTH) throw new InputError(tooDeep);
    const counters = [...new Set(reads.flatMap((read) => read.counters))];
    named.set(name, { formula, counters, depth });
    return named.get(name);
  };
  for (const name of texts.keys()) resolve(name, []);
  return named;
}

export function compileTree(standard: NodeDefinition, extension: TreeExtension): CompiledTree {
  const root = structuredClone(standard);
  for (const added of structuredClone(extension.nodes)) graft(root, added);
  const texts = new Map<string, string | undefined>(Object.entries(extension.metrics));
  for (const definition of descendants(root)) {
    check(definition);
    if (texts.has(definition.node)) {
      throw new InputError(`Two nodes or metrics are called "${definition.node}": rename one.`);
    }
    texts.set(definition.node, definition.formula);
  }
  return { root, named: resolveNames(texts) };
}
