import { finite } from '../compare/statistics.ts';
import type { MetricValues, Timed } from '../compare/types.ts';
import { onBothSides, type Sides } from '../vocabulary/sides.ts';
import { attribute } from './attribution.ts';
import { type CompiledTree, compileTree, descendants } from './compiled.ts';
import { parseFormula } from './formula.ts';
import { type Measured, measureTree } from './measure.ts';
import type { MemoryShape } from './memory-nodes.ts';
import type { Lookup } from './operations.ts';
import { counterLookup, withNames } from './readings.ts';
import { standardTree } from './standard.ts';
import type { NodeDefinition, TreeExtension, TreeNode } from './types.ts';

function shapeOf(lookup: Lookup): MemoryShape {
  const has = (name: string): boolean => lookup(name) !== null;
  const outerCaches = (['l2', 'l3'] as const).filter((cache) => has(`${cache}.accesses`));
  const hasLevels =
    [
      'stack.backend.memory.l1',
      'stack.backend.memory.dram',
      'memory.cycles',
      'memory.occupancy',
    ].every(has) &&
    ['l1d', ...outerCaches].every(
      (cache) => has(`${cache}.hitCycles`) && has(`${cache}.occupancy`),
    );
  return { outerCaches, hasLevels };
}

/** The elaborated tree, with a user's additions. */
export class Tree {
  private readonly byShape = new Map<string, CompiledTree>();

  constructor(private readonly extension: TreeExtension = { metrics: {}, nodes: [] }) {}

  /** Both sides' values, and each node's part of the gap. */
  explain(pair: Sides<Timed>): TreeNode {
    const own = onBothSides(pair, counterLookup);
    // Only what both sides count is read, so that a formula means the same on each.
    const shared = onBothSides(own, (lookup, side): Lookup => {
      const other = side === 'reference' ? own.candidate : own.reference;
      return (name) => (other(name) === null ? null : lookup(name));
    });
    const compiled = this.compiled(shapeOf(shared.reference));
    const lookups = onBothSides(shared, (lookup) => withNames(compiled.named, lookup));
    // The root reads only cycles and instructions, which a timed benchmark has.
    return attribute(measureTree(compiled, lookups) as Measured, compiled.named);
  }

  /** The user's metrics, each side from its own counters. */
  metrics(pair: Sides<Timed>): MetricValues[] {
    const lookups = onBothSides(pair, (benchmark) => {
      const lookup = counterLookup(benchmark);
      return withNames(this.compiled(shapeOf(lookup)).named, lookup);
    });
    return Object.keys(this.extension.metrics).map((metric) => ({
      metric,
      ...onBothSides(lookups, (lookup) => finite(lookup(metric))),
    }));
  }

  /** The counters that the user's additions read, which may lie outside the vocabulary. */
  addedCounters(): string[] {
    const { metrics, nodes } = this.extension;
    const formulas = [
      ...Object.values(metrics),
      ...nodes.flatMap(descendants<NodeDefinition>).flatMap(({ formula }) => formula ?? []),
    ];
    return formulas.flatMap((formula) => parseFormula(formula).names);
  }

  private compiled(shape: MemoryShape): CompiledTree {
    const key = JSON.stringify(shape);
    const compiled = this.byShape.get(key) ?? compileTree(standardTree(shape), this.extension);
    this.byShape.set(key, compiled);
    return compiled;
  }
}
