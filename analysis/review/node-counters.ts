import type { TreeNode } from '../tree/types.ts';

/** Whether a node's formula rests on a counter. The CPI `stack.x` rests on the counters `slots.x…`. */
export function restsOn({ counters }: TreeNode, counter: string): boolean {
  const asStack = `${counter.replace(/^slots\./, 'stack.')}.`;
  return counters.some(
    (name) => name === counter || (name.startsWith('stack.') && asStack.startsWith(`${name}.`)),
  );
}
