import * as z from 'zod';
import { InputError, suggestion } from '../vocabulary/errors.ts';
import { compileTree, descendants } from './compiled.ts';
import { standardTree } from './standard.ts';
import { type NodeDefinition, OPERATORS, type TreeExtension } from './types.ts';

export const MAX_ADDITIONS = 500;
const MAX_NESTING = 16;

const formula = z.union([z.string(), z.number()]).transform(String);

/** A node whose children nest at most this deep. */
function nodeSchema(depth: number) {
  const child: z.ZodType<NodeDefinition> =
    depth > 0
      ? nodeSchema(depth - 1).transform(labelled)
      : z.never({ error: `nodes nest at most ${MAX_NESTING} deep` });
  return z.strictObject({
    node: z.string().min(1),
    label: z.string().optional(),
    unit: z.string().optional(),
    formula: formula.optional(),
    operator: z.enum(OPERATORS).optional(),
    children: z.array(child).optional(),
  });
}

function labelled<Node extends { node: string; label?: string }>(
  node: Node,
): Node & { label: string } {
  return { ...node, label: node.label ?? node.node };
}

/** Checks the content of a user's tree file. */
export function parseTreeExtension(content: unknown): TreeExtension {
  const added = nodeSchema(MAX_NESTING).extend({ parent: z.string() }).transform(labelled);
  const parsed = z
    .strictObject({
      metrics: z.record(z.string(), formula).default({}),
      nodes: z.array(added).default([]),
    })
    .safeParse(content ?? {});
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    throw new InputError(`${path.join('.') || 'The top level'}: ${message}.`);
  }
  const extension = parsed.data;
  if (
    Object.keys(extension.metrics).length +
      extension.nodes.flatMap(descendants<NodeDefinition>).length >
    MAX_ADDITIONS
  ) {
    throw new InputError(`It adds more than ${MAX_ADDITIONS} metrics and nodes: split it.`);
  }
  const { root } = compileTree(
    standardTree({ outerCaches: ['l2', 'l3'], hasLevels: true }),
    extension,
  );
  const names = descendants(root).map(({ node }) => node);
  const orphan = extension.nodes.find(({ node }) => !names.includes(node));
  if (orphan) {
    const { node, parent } = orphan;
    throw new InputError(
      `The parent of "${node}", "${parent}", is not in the tree.${suggestion(parent, names)}`,
    );
  }
  return extension;
}
