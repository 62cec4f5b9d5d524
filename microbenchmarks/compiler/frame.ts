import type { Definition, Type, Variable } from './syntax.ts';
import { accessMnemonic, type Target } from './target.ts';

export interface Value {
  register: string;
  type: Type;
}

/** What one translation of a function learnt, and the next one uses. */
export interface Plan {
  isLeaf: boolean;
  /** Instructions, less their destination, that load constants once on entry. */
  hoisted: string[];
}

const numbered = (prefix: string, count: number) =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`);

/** t5 and t6 are left for indirect jumps and the routines of software arithmetic. */
const TEMPORARIES = [...numbered('t', 5), ...numbered('ft', 8)];
const ARGUMENTS = numbered('a', 8);
const CALLEE_SAVED = [...numbered('s', 12), ...numbered('fs', 12)];
const SLOT_BYTES = 8;

const isFloat = (register: string) => register.startsWith('f');

/** The registers, stack slots and instructions of the function being translated. */
export class Frame {
  readonly lines: string[] = [];
  loopDepth = 0;
  makesCalls = false;
  /** Set by software arithmetic, whose routines keep every register but ra. */
  changesReturnAddress = false;
  private readonly homes: string[];
  private readonly locals: (Variable & Value)[] = [];
  private readonly busy = new Set<string>();
  private readonly used = new Set<string>();
  private readonly hoisted = new Map<string, string>();
  private readonly constantWeights = new Map<string, number>();
  private readonly slots: string[] = [];
  private labels = 0;

  constructor(
    readonly name: string,
    readonly target: Target,
    readonly globals: Map<string, Definition>,
    plan: Plan,
  ) {
    this.homes = plan.isLeaf ? [...ARGUMENTS, ...numbered('fa', 8), ...CALLEE_SAVED] : CALLEE_SAVED;
  }

  emit(mnemonic: string, ...operands: (string | number)[]): void {
    this.lines.push(`${mnemonic} ${operands.join(', ')}`);
  }

  newLabel(): string {
    return `.L${this.name}_${this.labels++}`;
  }

  place(label: string): void {
    // A jump to the next instruction is none.
    if (this.lines.at(-1) === `j ${label}`) this.lines.pop();
    this.lines.push(`${label}:`);
  }

  private take(pool: string[], type: Type): string {
    const register = pool.find((r) => !this.busy.has(r) && isFloat(r) === (type === 'real'));
    if (!register) throw new RangeError(`The function ${this.name} needs too many registers.`);
    this.busy.add(register);
    this.used.add(register);
    return register;
  }

  /** Frees the operands, and finds a register for a result. */
  result(type: Type, into: string | undefined, ...operands: Value[]): Value {
    this.release(...operands);
    return { register: into ?? this.take(TEMPORARIES, type), type };
  }

  release(...values: Value[]): void {
    for (const { register } of values) {
      if (TEMPORARIES.includes(register)) this.busy.delete(register);
    }
  }

  move(value: Value, into: string | undefined): Value {
    if (!into || into === value.register) return value;
    const float = this.target.realBytes === 8 ? 'fmv.d' : 'fmv.s';
    this.emit(isFloat(into) ? float : 'mv', into, value.register);
    return this.result(value.type, into, value);
  }

  declare(variable: Variable): string {
    const register = this.take(this.homes, variable.type);
    this.locals.unshift({ ...variable, register });
    return register;
  }

  local(name: string): Value | undefined {
    return this.locals.find((local) => local.name === name);
  }

  scoped(translate: () => void): void {
    const outer = this.locals.length;
    translate();
    for (const local of this.locals.splice(0, this.locals.length - outer)) {
      this.busy.delete(local.register);
    }
  }

  /** Loads a constant by `li` or `la`, unless it was hoisted. */
  constant(load: 'li' | 'la', operand: string | number, type: Type, into?: string): Value {
    if (operand === 0) return this.move({ register: 'zero', type }, into);
    const key = `${load} ${operand}`;
    const register = this.hoisted.get(key);
    if (register) return this.move({ register, type }, into);
    if (this.loopDepth > 0 && !into) {
      this.constantWeights.set(key, (this.constantWeights.get(key) ?? 0) + 8 ** this.loopDepth);
    }
    const value = this.result(type, into);
    this.emit(load, value.register, operand);
    return value;
  }

  hoist(key: string): void {
    const register = this.take(this.homes, 'int');
    this.hoisted.set(key, register);
    this.lines.push(key.replace(' ', ` ${register}, `));
  }

  /** Gives the registers that no variable took to the constants that loops use most. */
  plan(): Plan {
    const spare = this.homes.filter((home) => !this.used.has(home) && !isFloat(home));
    const heaviest = [...this.constantWeights].sort((a, b) => b[1] - a[1]);
    return {
      isLeaf: !this.makesCalls,
      hoisted: heaviest.slice(0, spare.length).map(([key]) => key),
    };
  }

  private stackAccess(direction: 'l' | 's', register: string): string {
    if (!this.slots.includes(register)) this.slots.push(register);
    const mnemonic = accessMnemonic(direction, isFloat(register) ? 'real' : 'void*', this.target);
    return `${mnemonic} ${register}, ${SLOT_BYTES * this.slots.indexOf(register)}(sp)`;
  }

  /** Emits a call, with the live temporaries spilled around it. */
  call(instruction: string): void {
    const live = TEMPORARIES.filter((register) => this.busy.has(register));
    this.makesCalls = true;
    this.lines.push(
      ...live.map((register) => this.stackAccess('s', register)),
      instruction,
      ...live.map((register) => this.stackAccess('l', register)),
    );
  }

  /** The function's instructions, between its prologue and its epilogue. */
  finish(): string[] {
    const saved = CALLEE_SAVED.filter((register) => this.used.has(register));
    if (this.makesCalls || this.changesReturnAddress) saved.unshift('ra');
    const saves = saved.map((register) => this.stackAccess('s', register));
    const restores = saved.map((register) => this.stackAccess('l', register));
    const bytes = 16 * Math.ceil((SLOT_BYTES * this.slots.length) / 16);
    if (bytes === 0) return [...this.lines, 'ret'];
    const epilogue = [...restores, `addi sp, sp, ${bytes}`, 'ret'];
    return [`addi sp, sp, -${bytes}`, ...saves, ...this.lines, ...epilogue];
  }
}
