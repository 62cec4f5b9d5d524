import { setFlagsFromString } from 'node:v8';

/**
 * Lets V8 inline about nine times its usual bytecode into one function. The engines are many small
 * methods, and a call costs more than most of them. Larger budgets only take longer to compile, and
 * so does a second copy of each loop's body.
 */
export function raiseInliningBudgets(): void {
  setFlagsFromString('--max-inlined-bytecode-size=700');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=8000');
  setFlagsFromString('--max-inlined-bytecode-size-absolute=12000');
  setFlagsFromString('--no-turbo-loop-peeling');
}
