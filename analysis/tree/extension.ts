import * as z from 'zod';
import { at, InputError, suggestion } from '../vocabulary/errors.ts';
import { compileTree, descendants } from './compiled.ts';
import { standardTree } from './standard.ts';
import { type NodeDefinition, OPERATORS, type TreeExtension } from './types.ts';

const MAX_ADDITIONS = 500;

const formula = z.union([z.string(), z.number()]).transform(String);

const NODE_KEYS = {
  node: z.string().min(1),
  label: z.string().optional(),
  unit: z.string().optional(),
  formula: formula.optional(),
  operator: z.enum(OPERATORS).optional(),
  children: z.array(z.lazy((): z.ZodType<NodeDefinition> => NODE)).optional(),
};

const labelled = <Node extends { node: string; label?: string }>(node: Node) => ({
  ...node,
  label: node.label ?? node.node,
});

/** A key with nothing after it is the same as none. */
const orBlank = <Schema extends z.ZodType>(schema: Schema, blank: object) =>
  z.preprocess((value) => value || blank, schema);

const NODE = z.strictObject(NODE_KEYS).transform(labelled);
const ADDED = z.strictObject({ ...NODE_KEYS, parent: z.string() }).transform(labelled);
const FILE = z.strictObject({
  metrics: orBlank(z.record(z.string(), formula), {}).default({}),
  nodes: orBlank(z.array(ADDED), []).default([]),
});

function checkFit(extension: TreeExtension): void {
  const { metrics, nodes } = extension;
  if (
    Object.keys(metrics).length + nodes.flatMap(descendants<NodeDefinition>).length >
    MAX_ADDITIONS
  ) {
    throw new InputError(`it adds more than ${MAX_ADDITIONS} metrics and nodes: split it.`);
  }
  const { root } = compileTree(
    standardTree({ outerCaches: ['l2', 'l3'], hasLevels: true }),
    extension,
  );
  const names = descendants(root).map(({ node }) => node);
  const orphan = nodes.find(({ node }) => !names.includes(node));
  if (!orphan) return;
  const { node, parent } = orphan;
  throw new InputError(
    `the parent of "${node}", "${parent}", is not in the tree.${suggestion(parent, names)}`,
  );
}

/** Checks the content of a user's tree file. `placeOf` gives the file and line of a value. */
export function parseTreeExtension(
  content: unknown,
  placeOf: (path: PropertyKey[]) => string = () => 'The tree',
): TreeExtension {
  const { data, error } = FILE.safeParse(content || {});
  if (error) {
    const [{ path, message }] = error.issues;
    throw new InputError(`${placeOf(path)}: ${path.join('.') || 'the top level'}: ${message}.`);
  }
  at(placeOf([]), () => checkFit(data));
  return data;
}
