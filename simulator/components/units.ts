import { UNITS, type UnitName } from '../../analysis/vocabulary/counters.ts';
import { Kind } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import { applies, type Parameters } from '../parameters/schema.ts';
import { counter, slot } from '../recording/counts.ts';

/** In the order of `UNITS`. */
export const enum Unit {
  Alu,
  Branch,
  Mul,
  Div,
  FloatAdd,
  FloatMul,
  FloatDiv,
  FloatMisc,
  Load,
  Store,
  Count,
}

const UNIT_BY_KIND: Record<Kind, Unit> = {
  [Kind.Alu]: Unit.Alu,
  [Kind.Branch]: Unit.Branch,
  [Kind.Jump]: Unit.Branch,
  [Kind.IndirectJump]: Unit.Branch,
  [Kind.Mul]: Unit.Mul,
  [Kind.Div]: Unit.Div,
  [Kind.FloatAdd]: Unit.FloatAdd,
  [Kind.FloatMul]: Unit.FloatMul,
  [Kind.FloatDiv]: Unit.FloatDiv,
  [Kind.FloatMisc]: Unit.FloatMisc,
  [Kind.Load]: Unit.Load,
  [Kind.Store]: Unit.Store,
  [Kind.Atomic]: Unit.Load,
  [Kind.CacheBlock]: Unit.Store,
  [Kind.System]: Unit.Alu,
};

/** By `Kind`. */
export const UNIT_OF = Uint8Array.from(Object.values(UNIT_BY_KIND));

function stallOf(unit: UnitName): number {
  if (unit === 'load' || unit === 'store') return slot('backend.memory.l1');
  return slot(`backend.core.${unit === 'branch' ? 'alu' : unit}`);
}

/** By `Unit`: the slot cause of a stall behind it. */
export const UNIT_STALLS = Int32Array.from(UNITS, stallOf);

/** By `Depth`: the slot cause of a stall behind a load that this level serves. */
export const LEVEL_STALLS = Int32Array.from(['l1', 'l1', 'l2', 'l3', 'dram'] as const, (level) =>
  slot(`backend.memory.${level}`),
);

/** By `Unit`: `units.*.instructions`, which `cycles`, `operandCycles` and `waitCycles` follow. */
export const UNIT_COUNTERS = Int32Array.from(UNITS, (unit) =>
  counter(`units.${unit}.instructions`),
);

/** Of an ALU instruction: whether it uses the shifter, as rotates and single-bit operations do too. */
function isShift({ encoding, size }: Executed): boolean {
  // OP and OP-IMM of either width, with funct3 1 or 5.
  if (size === 4) return (encoding & 0x3057) === 0x1013;
  // c.slli, then c.srli and c.srai.
  return (encoding & 0xe003) === 0x0002 || (encoding & 0xe803) === 0x8001;
}

/** The parameters of the functional units, as tables by `Unit`. */
export class UnitTable {
  /** The class whose units it issues to. */
  readonly sharesWith = Uint8Array.from(UNITS, (_, unit) => unit);
  readonly counts: Int32Array;
  /** For loads, that of an L1 hit. */
  readonly latencies: Int32Array;
  readonly isPipelined: boolean[];
  readonly isBlocking: boolean[];
  readonly hasDelays: boolean;
  /** At `from * Unit.Count + to`. */
  readonly delays: Int32Array;
  private readonly shiftDelay: number;
  private readonly earlyExit: Parameters['units.div.earlyExit'];
  private readonly shortestDivision: number;

  constructor(
    p: Parameters,
    private readonly xlen: number,
  ) {
    const values: Record<string, unknown> = p;
    const latencyOf = (unit: UnitName): number => {
      if (unit === 'load') return p['l1d.latency'];
      if (unit === 'store' && !applies('units.store.latency', p)) return 1;
      return p[`units.${unit}.latency`] || p['units.alu.latency'];
    };
    if (p['units.branch.count'] === 0) this.sharesWith[Unit.Branch] = Unit.Alu;
    if (p['lsu.sharedPort']) this.sharesWith[Unit.Store] = Unit.Load;
    if (p['units.sharedFloatPort']) {
      this.sharesWith[Unit.FloatMul] = Unit.FloatAdd;
      this.sharesWith[Unit.FloatMisc] = Unit.FloatAdd;
    }
    this.counts = Int32Array.from(UNITS, (unit) => p[`units.${unit}.count`]);
    this.latencies = Int32Array.from(UNITS, latencyOf);
    this.isPipelined = UNITS.map((unit) => values[`units.${unit}.pipelined`] !== false);
    this.isBlocking = UNITS.map((unit) => values[`units.${unit}.blocking`] === true);
    this.delays = Int32Array.from(
      UNITS.flatMap((from) => UNITS.map((to) => p[`bypass.${from}.${to}`] ?? 0)),
    );
    this.hasDelays = this.delays.some((delay) => delay !== 0);
    this.shiftDelay = p['units.alu.shiftDelay'];
    this.earlyExit = p['units.div.earlyExit'];
    this.shortestDivision = p['units.div.minLatency'];
  }

  /** Cycles that a result takes from one class of unit to another, beyond its latency. */
  delay(from: Unit, to: Unit): number {
    return this.delays[from * Unit.Count + to];
  }

  /** Whether all instructions of a class take the same time. */
  isSteady(unit: Unit): boolean {
    return unit === Unit.Alu
      ? this.shiftDelay === 0
      : unit !== Unit.Div || this.earlyExit === 'none';
  }

  latencyOf(unit: Unit, instruction: Executed): number {
    const latency = this.latencies[unit];
    if (this.shiftDelay > 0 && unit === Unit.Alu && isShift(instruction)) {
      return latency + this.shiftDelay;
    }
    if (unit !== Unit.Div || this.earlyExit === 'none') return latency;
    const { dividendBits, divisorBits } = instruction;
    const bits =
      this.earlyExit === 'dividend' ? dividendBits : Math.max(0, dividendBits - divisorBits + 1);
    const share = Math.min(bits, this.xlen) / this.xlen;
    return this.shortestDivision + Math.ceil((latency - this.shortestDivision) * share);
  }
}
