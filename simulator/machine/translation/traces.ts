import { Kind } from '../../isa/kinds.ts';
import { Op } from '../../isa/op.ts';
import type { Site } from '../decode-cache.ts';
import { floatFieldOf } from '../float/control.ts';
import type { Hart } from '../hart.ts';
import { isTranslatableFloat, translateFloat, translateFloatControl } from './float.ts';
import { Frame, Helper, LOCALS, Local, leave } from './frame.ts';
import { fusedMultiplyAddRoutine, roundToOddRoutine } from './fused.ts';
import { joined, multiplyHighRoutine, translateInteger } from './integer.ts';
import { translateAccess } from './memory-access.ts';
import {
  block,
  branch,
  branchTable,
  type Code,
  flatten,
  get,
  i32,
  i64,
  loop,
  moduleOf,
  type Routine,
  set,
  Type,
  tailCall,
  UNREACHABLE,
  when,
} from './wasm.ts';

export const LONGEST_TRACE = 128;
/** Bounds the memory that a compilation takes. */
export const MOST_TRACES = 4000;
/** From this length on, a trace ends where another begins instead of repeating it. */
const JOINING_LENGTH = 16;
/** Nested blocks in the dispatcher. */
const MOST_BUCKETS = 1024;
/** From `Op.Beq` on. */
const CONDITIONS = [i64.eq, i64.ne, i64.lt, i64.ge, i64.ltU, i64.geU];

const successorOf = ({ op, pc, size, target }: Site) => (op === Op.Jal ? target : (pc + size) | 0);

const floatControlOf = (hart: Hart, { op, encoding }: Site) =>
  op >= Op.Csrrw && op <= Op.Csrrc ? floatFieldOf(hart, encoding) : undefined;

function isTranslatable(hart: Hart, site: Site): boolean {
  const { kind } = site;
  if (floatControlOf(hart, site)) return true;
  if (kind >= Kind.FloatAdd && kind <= Kind.FloatMisc) return isTranslatableFloat(site);
  // The environment must hear of a jump to itself.
  return kind < Kind.Atomic && successorOf(site) !== site.pc;
}

/** The instructions from a PC on that have run before, through jumps and past untaken branches. */
function traceFrom(hart: Hart, head: number, heads: ReadonlySet<number>): Site[] {
  const trace: Site[] = [];
  for (let pc = head; trace.length < LONGEST_TRACE; ) {
    const site = hart.code.sites[(pc >> 1) & hart.code.mask];
    if (site.pc !== pc || !isTranslatable(hart, site)) break;
    trace.push(site);
    pc = successorOf(site);
    if (site.op === Op.Jalr || pc === head || (trace.length >= JOINING_LENGTH && heads.has(pc))) {
      break;
    }
  }
  return trace;
}

/** The traces from these PCs. A long run of code is hot throughout, so more are added along it. */
export function tracesFrom(hart: Hart, heads: Set<number>): Site[][] {
  const traces: Site[][] = [];
  for (const head of heads) {
    const trace = traceFrom(hart, head, heads);
    if (trace.length > 0) traces.push(trace);
    if (trace.length === LONGEST_TRACE && heads.size < MOST_TRACES) {
      heads.add(successorOf(trace[LONGEST_TRACE - 1]));
    }
  }
  return traces;
}

/** A trace is a routine from the budget to what is left of it, which ends in a tail call or leaves. */
function translateTrace(hart: Hart, trace: Site[], routines: Map<number, number>): Routine {
  const frame = new Frame(hart.isa.xlen === 32);
  const head = trace[0].pc;

  /** `depth` is that of the loop around the trace. */
  function goTo(pc: number, depth: number): Code {
    const budget = frame.budgetAfter(frame.done + 1);
    if (pc === head) return [set(Local.Budget, budget), branch(depth)];
    const routine = routines.get(pc);
    return routine === undefined ? leave(i32.constant(pc), budget) : tailCall(routine, budget);
  }

  function translate(site: Site): Code {
    const { kind, rd, pc, size } = site;
    const link = () => frame.write(rd, joined((pc + size) | 0, site.resultHigh));
    if (kind === Kind.Jump) return link();
    if (kind === Kind.Branch) {
      return when(
        CONDITIONS[site.op - Op.Beq](frame.read(site.rs1), frame.read(site.rs2)),
        goTo(site.target, 1),
      );
    }
    if (kind === Kind.IndirectJump) {
      const high = i32.wrap(i64.shrU(get(Local.Wide), i64.constant(32)));
      return [
        set(Local.Wide, i64.add(frame.read(site.rs1), i64.constant(site.immediate))),
        frame.isRv32 ? [] : frame.giveUpIf(i32.ne(high, i32.constant(hart.pcHigh))),
        set(Local.Word, i32.and(i32.wrap(get(Local.Wide)), i32.constant(~1))),
        link(),
        tailCall(Helper.Dispatch, frame.budgetAfter(frame.done + 1), get(Local.Word)),
      ];
    }
    const field = floatControlOf(hart, site);
    if (field) return translateFloatControl(site, field, frame);
    if (kind >= Kind.Load) return translateAccess(site, frame);
    return kind >= Kind.FloatAdd ? translateFloat(site, frame) : translateInteger(site, frame);
  }

  frame.pc = head;
  const checkBudget = frame.giveUpIf(i32.lt(get(Local.Budget), i32.constant(trace.length)));
  const instructions = trace.map((site, index) => {
    frame.pc = site.pc;
    frame.done = index;
    return frame.withLoads(translate(site));
  });
  const body = [
    loop(checkBudget, instructions, goTo(successorOf(trace[trace.length - 1]), 0)),
    UNREACHABLE,
  ];
  return { parameters: [Type.I32], result: Type.I32, locals: LOCALS, body: flatten(body) };
}

/** From a budget and a PC, goes on in the trace that begins there, found by a hash of the PC. */
function dispatchRoutine(routines: Map<number, number>): Routine {
  const [budget, pc] = [get(0), get(1)];
  const count = Math.min(2 << Math.log2(routines.size), MOST_BUCKETS);
  const buckets = Array.from({ length: count }, (): Code[] => []);
  for (const [head, routine] of routines) {
    buckets[(head >> 1) & (count - 1)].push(
      when(i32.eq(pc, i32.constant(head)), tailCall(routine, budget)),
    );
  }
  const hash = i32.and(i32.shrU(pc, i32.constant(1)), i32.constant(count - 1));
  const body = buckets.reduce<Code>(
    (inner, bucket) => [block(inner), bucket, leave(pc, budget)],
    branchTable(hash, [...buckets.keys()]),
  );
  return { parameters: [Type.I32, Type.I32], result: Type.I32, locals: [], body };
}

export function compile(hart: Hart, traces: Site[][]): WebAssembly.Module {
  const routines = new Map(traces.map((trace, index) => [trace[0].pc, Helper.Count + index]));
  return moduleOf([
    dispatchRoutine(routines),
    multiplyHighRoutine(),
    roundToOddRoutine(),
    fusedMultiplyAddRoutine(),
    ...traces.map((trace) => translateTrace(hart, trace, routines)),
  ]);
}
