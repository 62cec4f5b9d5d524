import { Depth } from '../components/memory/level.ts';
import { NONE } from '../components/sentinels.ts';
import { UNIT_STALLS, Unit } from '../components/units.ts';
import { REGISTER_FIELDS, Registers, Trait } from '../isa/kinds.ts';
import { firstFalseDependence } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { DISCARDED, slot } from '../recording/counts.ts';
import { ACCEPTED, type BackEnd } from './back-end.ts';
import type { Execute } from './execute.ts';
import type { LoadStore } from './load-store.ts';
import type { Pipeline } from './pipeline.ts';
import type { StoreQueue } from './store-queue.ts';
import type { Uop } from './uop.ts';
import { Window } from './window.ts';

const PAIRING = slot('backend.core.pairing');
const DEPENDENCES = slot('backend.core.dependences');
const STORES = slot('backend.memory.stores');

/** A scoreboard: an instruction issues as it dispatches, or holds up all behind it. */
export class InOrder implements BackEnd {
  readonly waiting = 0;
  readonly holdsFlushed = false;
  fullQueue = DISCARDED;
  private readonly window: Window;
  private readonly pairing: Parameters['core.pairing'];
  private readonly stallsOnLoads: boolean;
  private readonly stallsOnStores: boolean;
  private readonly firstFalse: number;
  private readonly lateAlu: number;
  private readonly checksFields: boolean;
  private readonly multipliesAfterMemory: boolean;
  // Per register, of its last writer.
  private readonly issuedAt = new Int32Array(Registers.Count);
  private readonly doneAt = new Int32Array(Registers.Count);
  private readonly writerUnits = new Uint8Array(Registers.Count);
  private readonly causes = new Int32Array(Registers.Count);
  /** The whole pipeline stands still in these cycles. */
  private stoppedFrom = 0;
  private stoppedUntil = 0;
  private stopCause = STORES;
  private lastUnit = Unit.Alu;
  private memoryIssuedAt = NONE;
  /** The id of the instruction that is first in line, and since when it has been. */
  private firstInLine = NONE;
  private inLineSince = 0;
  /** When its operands are there, which is after its issue if it goes to a late ALU. */
  private operandsAt = 0;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
    private readonly execute: Execute,
    private readonly loadStore: LoadStore,
    private readonly stores: StoreQueue,
  ) {
    this.window = new Window(pipe, p, stores);
    this.pairing = p['core.pairing'];
    this.stallsOnLoads = p['core.stallOn'] === 'miss';
    this.stallsOnStores = p['lsu.storeMiss'] === 'stall';
    this.firstFalse = p['core.interlock'] === 'operands' ? firstFalseDependence(p) : 1;
    this.lateAlu = p['core.lateAlu'];
    this.checksFields = p['core.interlock'] === 'fields';
    this.multipliesAfterMemory = p['core.multiplyAfterMemory'];
  }

  issue(): void {
    this.execute.beginCycle();
  }

  refusal(uop: Uop): number {
    const { pipe, execute } = this;
    const { now } = pipe;
    this.fullQueue = DISCARDED;
    if (this.firstInLine !== uop.id) this.lineUp(uop);
    if (now >= this.stoppedFrom && now < this.stoppedUntil)
      return this.waitUntil(this.stoppedUntil, this.stopCause);
    if (now < uop.readyAt) return this.waitUntil(uop.readyAt, uop.cause);
    if (execute.started > 0 && !this.pairs(uop)) return PAIRING;
    if (this.followsMemory(uop)) return this.waitUntil(now + 1, PAIRING);
    const freeAt = execute.freeAt(uop);
    if (freeAt > now) return this.waitUntil(freeAt, UNIT_STALLS[uop.unit]);
    const full = this.window.fullFor(uop);
    if (full !== null) {
      this.fullQueue = full.full;
      const slow = this.window.slowCause(full);
      return slow === NONE ? full.cause : slow;
    }
    if (uop.unit < Unit.Load || this.loadStore.canGo(uop)) return ACCEPTED;
    return uop.readyAt > now ? this.waitUntil(uop.readyAt, uop.cause) : uop.cause;
  }

  accept(uop: Uop): void {
    const { now, units } = this.pipe;
    const { rd, unit } = uop;
    if (unit === Unit.Store) {
      if (this.stallsOnStores) uop.store = NONE;
      else this.stores.allocate(uop, NONE);
    }
    this.execute.start(uop, this.operandsAt > now ? this.lateAlu : 0);
    // What it waited for in line, an out-of-order core would have waited for after dispatch.
    uop.waitingSince = this.inLineSince;
    this.lastUnit = unit;
    if (unit >= Unit.Load) this.memoryIssuedAt = now;
    if (units.isBlocking[unit === Unit.Branch ? Unit.Alu : unit])
      this.stop(now, uop.doneAt, uop.cause);
    if (unit === Unit.Store) this.store(uop);
    else if (unit === Unit.Load && this.stallsOnLoads && uop.depth !== Depth.L1) {
      this.stop(now + 1, uop.doneAt - units.latencies[Unit.Load] + 1, uop.cause);
    }
    if (rd === 0) return;
    this.issuedAt[rd] = now;
    this.doneAt[rd] = uop.doneAt;
    this.writerUnits[rd] = unit;
    this.causes[rd] = unit <= Unit.Branch ? DEPENDENCES : uop.cause;
  }

  retire(): void {}

  undo(): void {}

  /** All older instructions have issued, so the times of its operands are known. */
  private lineUp(uop: Uop): void {
    const { now, units } = this.pipe;
    const { rd } = uop;
    this.firstInLine = uop.id;
    this.inLineSince = now;
    uop.readyAt = now;
    if (uop.rs1 !== 0) this.await(uop, uop.rs1);
    if (uop.rs2 !== 0) this.await(uop, uop.rs2);
    if (uop.rs3 !== 0) this.await(uop, uop.rs3);
    if (rd >= this.firstFalse) this.await(uop, rd);
    // Without renaming, a result must not be overtaken by an older one for the same register.
    else if (rd !== 0) this.delay(uop, this.doneAt[rd] - units.latencies[uop.unit], rd);
    if (this.checksFields && uop.size === 4) {
      for (const shift of REGISTER_FIELDS) this.await(uop, (uop.encoding >>> shift) & 31);
    }
    this.operandsAt = uop.readyAt;
    if (uop.unit <= Unit.Branch) uop.readyAt = Math.max(now, uop.readyAt - this.lateAlu);
    uop.operandsAt = uop.readyAt;
    if (uop.unit === Unit.Load) this.loadStore.order(uop);
  }

  private await(uop: Uop, register: number): void {
    const delay = this.pipe.units.delay(this.writerUnits[register], uop.unit);
    this.delay(uop, Math.max(this.doneAt[register] + delay, this.issuedAt[register]), register);
  }

  private delay(uop: Uop, until: number, register: number): void {
    if (until <= uop.readyAt) return;
    uop.readyAt = until;
    uop.cause = this.causes[register];
  }

  private pairs({ unit }: Uop): boolean {
    if (this.pairing === 'any') return true;
    return this.pairing === 'branch-last' ? this.lastUnit !== Unit.Branch : unit === Unit.Alu;
  }

  private followsMemory({ unit }: Uop): boolean {
    if (this.multipliesAfterMemory || (unit !== Unit.Mul && unit !== Unit.Div)) return false;
    return this.execute.started === 0 && this.memoryIssuedAt === this.pipe.now - 1;
  }

  private store(uop: Uop): void {
    const { now, memory, units } = this.pipe;
    if (!this.stallsOnStores || uop.traits & Trait.Device) return;
    const done = memory.store(uop.address, now, uop.pc);
    const missTime = done - now - units.latencies[Unit.Load];
    if (memory.servedBy !== Depth.L1) this.stop(now + 1, uop.doneAt + missTime, STORES);
  }

  private stop(from: number, until: number, cause: number): void {
    if (until <= this.stoppedUntil) return;
    if (this.stoppedUntil < from) this.stoppedFrom = from;
    this.stoppedUntil = until;
    this.stopCause = cause;
  }

  private waitUntil(cycle: number, cause: number): number {
    this.pipe.wake(cycle);
    return cause;
  }
}
