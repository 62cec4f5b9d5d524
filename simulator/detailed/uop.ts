import { Depth } from '../components/memory/level.ts';
import { NEVER, NONE } from '../components/sentinels.ts';
import type { UnitClass } from '../components/unit-class.ts';
import { Unit } from '../components/units.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import { Executed } from '../machine/executed.ts';

export const enum Flag {
  WrongPath = 1,
  /** The predictor was wrong about it. */
  Mispredicted = 2,
  /** Mispredicted, and fetch is still on the wrong path. */
  Unresolved = 4,
  /** The machine waits to be told the time at which it executes. */
  NeedsCycle = 8,
  /** Nothing is fetched after it until it has executed. */
  StopsFetch = 16,
  Exits = 32,
  /** What a refetch keeps. */
  Lasting = 63,
  EndsBlock = 64,
  RedirectsAtDecode = 128,
  Translated = 256,
  HoldsMshr = 512,
  /** A load that has passed a store that it overlaps, and will be fetched again. */
  Violates = 1024,
  /** Its flush has met a recovery in progress. */
  Deferred = 2048,
}

/**
 * An instruction in flight. The pipeline's ring reuses these records. The fields that few of them
 * need come last, where they stay out of the host's cache.
 */
export class Uop extends Executed {
  /** The record after it in the ring. */
  next: Uop = this;
  /** Its place in the pipeline. Flushed places are used again. */
  position = 0;
  /** Counts fetches, flushed ones too. */
  id = 0;
  flags = 0;
  unit: Unit = Unit.Alu;
  predictedPc = 0;

  fetchedAt = NEVER;
  /** When it reaches dispatch, on the front end's clock. */
  arrivesAt = 0;
  dispatchedAt = NEVER;
  /** From when it could have issued, but for its operands and a unit. */
  waitingSince = 0;
  operandsAt = 0;
  /** When it is next worth trying to issue. */
  readyAt = 0;
  issuedAt = NEVER;
  /** When a user of the result can issue. */
  doneAt = NEVER;
  /** When the scheduler takes that to be. */
  wakesAt = NEVER;
  /** The slot cause of waiting for it: first in the front end, then in the back end. */
  cause = 0;

  /** Its entry in the issue queue. */
  entry = 0;
  /** Operands whose producers have not issued. */
  unknownOperands = 0;
  /** The youngest operand that waits for it to issue. */
  firstUser = NONE;
  /** The position that the rename map held for `rd`. */
  replaced = NONE;

  /** Of a branch: the counter that the predictor read, and the history before it. */
  ticket = 0;
  history = 0;
  /** Of a call on a wrong path: the return address that it overwrote. */
  overwritten = 0;
  /** Where it issues on a hope: the latency hoped for, and when the unit really has the result. */
  latency = 0;
  resultAt = NEVER;
  /** When the flush that it has asked for reaches the front end. */
  flushesAt = NEVER;

  /** A store's number in the store queue; for a load, that of the next store. */
  store = 0;
  /** The youngest older store that a load overlaps. */
  overlapped = NONE;
  translatedAt = 0;
  /** Since when a load has waited for a store, and for the cache. */
  orderedSince = NEVER;
  refusedSince = NEVER;
  depth: Depth = Depth.L1;

  constructor(public units: UnitClass) {
    super();
  }

  /** `classes` is by `Kind`. */
  copy(from: Executed, classes: UnitClass[]): void {
    const kind = from.traits & Trait.Trapped ? Kind.System : from.kind;
    this.pc = from.pc;
    this.nextPc = from.nextPc;
    this.size = from.size;
    this.encoding = from.encoding;
    this.kind = kind;
    this.units = classes[kind];
    this.unit = this.units.unit;
    this.traits = from.traits;
    this.rd = from.rd;
    this.rs1 = from.rs1;
    this.rs2 = from.rs2;
    this.rs3 = from.rs3;
    this.fetchAddress = from.fetchAddress;
    this.fetchPage = from.fetchPage;
    if (kind >= Kind.Load) {
      this.address = from.address;
      this.accessSize = from.accessSize;
      this.dataPage = from.dataPage;
    } else if (kind === Kind.Div) {
      this.dividendBits = from.dividendBits;
      this.divisorBits = from.divisorBits;
    }
  }

  /** Starts its way through the pipeline, or starts it again. */
  begin(position: number, id: number): void {
    this.position = position;
    this.id = id;
    this.flags &= Flag.Lasting;
    this.fetchedAt = NEVER;
    this.dispatchedAt = NEVER;
    this.issuedAt = NEVER;
    this.doneAt = NEVER;
    this.wakesAt = NEVER;
  }

  get fallThrough(): number {
    return (this.pc + this.size) | 0;
  }

  /** Atomics, cache-block operations and system instructions run with the pipeline empty. */
  get runsAlone(): boolean {
    return this.kind >= Kind.Atomic;
  }
}
