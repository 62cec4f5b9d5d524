import { setFlagsFromString } from 'node:v8';

/**
 * Lets V8 inline more than twice its usual bytecode into one function. The engines are many small
 * methods, and gain about a tenth. Larger budgets cost more in compiling than they save.
 */
export function raiseInliningBudgets(): void {
  setFlagsFromString('--max-inlined-bytecode-size=700');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=2400');
}
