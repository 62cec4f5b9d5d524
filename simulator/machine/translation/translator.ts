import { step } from '../execute/step.ts';
import { Step } from '../executed.ts';
import { fcsrOf, setFcsr } from '../float/control.ts';
import type { Hart } from '../hart.ts';
import { Reserved } from '../memory.ts';
import { Shared } from './frame.ts';
import { compile, LONGEST_TRACE, MOST_TRACES, tracesFrom } from './traces.ts';

/** Arrivals at a PC after which a trace begins there. */
const HOT = 24;
/** Interpreted instructions that must pay for a compilation, and for each instruction compiled. */
const COMPILATION_COST = 100_000;
const INSTRUCTION_COST = 400;
/** Translated code returns this often, so that the host can swap in its optimized version. */
const SLICE = 1 << 20;
/** A stay shorter than this costs more than it saves, and the interpreter then keeps on a while. */
const WORTHWHILE_STAY = 4;
const BACK_OFF = 32;

const FIRST_WORD = Reserved.Scratch >> 2;

type Enter = (budget: number, pc: number) => number;

/**
 * Runs a hart with no description of its steps. It interprets, counts where control arrives, and now
 * and then compiles all the hot traces into one WebAssembly module. Translated code handles only the
 * common case of an instruction, and leaves any other to the interpreter.
 */
export class Translator {
  /** Instructions that ran as translated code. */
  translated = 0;
  private readonly arrivals = new Map<number, number>();
  private readonly heads = new Set<number>();
  /** The heads that the module has a trace for. */
  private compiled = new Set<number>();
  private module: WebAssembly.Module | null = null;
  private enter: Enter = (budget) => budget;
  /** The store that `enter` is bound to, and the registers' place in it. */
  private boundTo: Int32Array | null = null;
  private registers: Int32Array = new Int32Array(0);
  /** Where translated code last left off, mostly at an instruction that it cannot handle. */
  private leftAt = 1;
  private generation = 0;
  private hasNewHeads = false;
  /** Instructions to interpret before the next compilation, and before the next stay. */
  private debt = COMPILATION_COST;
  private backOff = 0;

  constructor(private readonly hart: Hart) {}

  /** Until `instret` is at the limit, or a step ends otherwise than with `Step.Done`. */
  run(limit: number): Step {
    const { hart } = this;
    while (hart.instret < limit) {
      const outcome = step(hart);
      if (outcome !== Step.Done) return outcome;
      this.debt--;
      const { pc, size } = hart.executed;
      const mayBeginTrace = hart.pc !== ((pc + size) | 0) || pc === this.leftAt;
      if (--this.backOff < 0 && mayBeginTrace) this.arrive(limit);
    }
    return Step.Done;
  }

  private arrive(limit: number): void {
    const { hart } = this;
    this.backOff = 0;
    // The code, or what its addresses mean, may have changed.
    if (hart.code.generation !== this.generation) this.forget();
    if (this.debt < 0) this.recompile();
    this.count(hart.pc);
    while (this.compiled.has(hart.pc)) {
      const budget = Math.min(limit - hart.instret, SLICE);
      const stay = budget - this.stay(budget);
      if (stay < WORTHWHILE_STAY && budget > LONGEST_TRACE) this.backOff = BACK_OFF;
      if (stay > SLICE - LONGEST_TRACE) continue;
      this.count(hart.pc);
      break;
    }
  }

  private count(pc: number): void {
    const count = (this.arrivals.get(pc) ?? 0) + 1;
    if (count <= HOT) this.arrivals.set(pc, count);
    if (count !== HOT) return;
    // Many of them will have gone cold, in a program with so much code.
    if (this.heads.size >= MOST_TRACES) this.forget();
    this.heads.add(pc);
    this.hasNewHeads = true;
  }

  /** Runs translated code, and returns what is left of the budget. */
  private stay(budget: number): number {
    const { hart } = this;
    const { words } = hart.memory;
    if (words !== this.boundTo) this.bind();
    words[FIRST_WORD + Shared.Fcsr / 4] = fcsrOf(hart);
    this.registers.set(hart.halves);
    const left = this.enter(budget, hart.pc);
    hart.halves.set(this.registers);
    setFcsr(hart, words[FIRST_WORD + Shared.Fcsr / 4]);
    hart.pc = this.leftAt = words[FIRST_WORD + Shared.Pc / 4];
    hart.instret += budget - left;
    this.translated += budget - left;
    return left;
  }

  private recompile(): void {
    const { hart, heads } = this;
    this.debt = COMPILATION_COST;
    if (!this.hasNewHeads || hart.memory.share() === null) return;
    const traces = tracesFrom(hart, heads);
    this.hasNewHeads = false;
    if (traces.length === 0) return;
    this.module = compile(hart, traces);
    this.compiled = new Set(traces.map(([first]) => first.pc));
    this.boundTo = null;
    for (const { length } of traces) this.debt += INSTRUCTION_COST * length;
  }

  private bind(): void {
    const { memory, halves } = this.hart;
    const imports = { host: { memory: memory.share() as WebAssembly.Memory } };
    this.enter = new WebAssembly.Instance(this.module as WebAssembly.Module, imports).exports
      .enter as Enter;
    this.boundTo = memory.words;
    this.registers = memory.words.subarray(FIRST_WORD, FIRST_WORD + halves.length);
  }

  private forget(): void {
    this.generation = this.hart.code.generation;
    this.arrivals.clear();
    this.heads.clear();
    this.compiled.clear();
  }
}
