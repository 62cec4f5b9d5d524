import { NEVER, NONE } from '../components/sentinels.ts';
import { Unit } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import { firstFalseDependence } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Candidates } from './candidates.ts';
import type { Pipeline } from './pipeline.ts';
import type { Uop } from './uop.ts';

/** An operand's number is its instruction's place in the ring, followed by one of these. */
const enum Operand {
  First,
  Second,
  Third,
  /** The old destination, where that is a false dependence. */
  OldValue,
}

const enum OperandNumber {
  Bits = 2,
}

/** The rename map, the free lists, and the lists through which producers wake their users. */
export class Rename {
  /** Per register: the position of its youngest writer. */
  private readonly writers = new Int32Array(Registers.Count).fill(NONE);
  /** Per waiting operand: the next older one with the same producer. */
  private readonly nextUser: Int32Array;
  private readonly firstFalse: number;
  private readonly hasDelays: boolean;
  /** The class that issues without its second operand: stores, if they are split. */
  readonly split: Unit;
  private freeIntegers: number;
  private freeFloats: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.nextUser = new Int32Array(pipe.ring.length << OperandNumber.Bits);
    this.firstFalse = firstFalseDependence(p);
    this.hasDelays = pipe.units.hasDelays;
    this.split = p['lsu.splitStores'] ? Unit.Store : Unit.Count;
    this.freeIntegers = p['core.intRegisters'] - Registers.Architectural;
    this.freeFloats = p['core.floatRegisters'] - Registers.Architectural;
  }

  hasRegisterFor({ rd }: Uop): boolean {
    return rd === 0 || (rd < Registers.FirstFloat ? this.freeIntegers : this.freeFloats) > 0;
  }

  writerOf(register: number): number {
    return this.writers[register];
  }

  /** Before `rename`: writes the positions of the producers of all four operands, or `NONE`. */
  listProducers({ unit, rd, rs1, rs2, rs3 }: Uop, into: Int32Array, at: number): void {
    const { writers } = this;
    into[at + Operand.First] = writers[rs1];
    into[at + Operand.Second] = writers[unit === this.split ? 0 : rs2];
    into[at + Operand.Third] = writers[rs3];
    into[at + Operand.OldValue] = writers[rd >= this.firstFalse ? rd : 0];
  }

  /** Sets `operandsAt` by the producers that have issued, and counts the others. */
  rename(uop: Uop): void {
    const { rd, rs1, rs2 } = uop;
    uop.unknownOperands = 0;
    uop.firstUser = NONE;
    if (rs1 !== 0) this.read(uop, rs1, Operand.First);
    if (rs2 !== 0 && uop.unit !== this.split) this.read(uop, rs2, Operand.Second);
    if (uop.rs3 !== 0 || rd >= this.firstFalse) this.readOthers(uop);
    if (rd === 0) return;
    uop.replaced = this.writers[rd];
    this.writers[rd] = uop.position;
    this.adjustFree(rd, -1);
  }

  /** Tells the users of a producer that has issued. Those that now know all become candidates. */
  wakeUsers(producer: Uop, candidates: Candidates): void {
    const { ring, now } = this.pipe;
    for (let operand = producer.firstUser; operand >= 0; operand = this.nextUser[operand]) {
      const user = ring[operand >> OperandNumber.Bits];
      user.operandsAt = Math.max(user.operandsAt, now + 1);
      this.await(user, producer);
      if (--user.unknownOperands === 0) candidates.add(user);
    }
    producer.firstUser = NONE;
  }

  retire({ rd }: Uop): void {
    if (rd !== 0) this.adjustFree(rd, 1);
  }

  /** Of the youngest dispatched instruction. */
  undo(uop: Uop): void {
    const { rd } = uop;
    if (rd !== 0) {
      this.writers[rd] = uop.replaced;
      this.adjustFree(rd, 1);
    }
    if (uop.unknownOperands === 0) return;
    this.unlink(uop, uop.rs1);
    this.unlink(uop, uop.rs2);
    if (uop.rs3 !== 0) this.unlink(uop, uop.rs3);
    if (rd >= this.firstFalse) this.unlink(uop, rd);
  }

  private read(user: Uop, register: number, which: Operand): void {
    const { pipe } = this;
    const position = this.writers[register];
    if (position < pipe.committed) return;
    const producer = pipe.at(position);
    if (producer.wakesAt !== NEVER) {
      this.await(user, producer);
      return;
    }
    const operand = ((user.position & pipe.mask) << OperandNumber.Bits) | which;
    user.unknownOperands++;
    this.nextUser[operand] = producer.firstUser;
    producer.firstUser = operand;
  }

  private readOthers(user: Uop): void {
    if (user.rs3 !== 0) this.read(user, user.rs3, Operand.Third);
    if (user.rd >= this.firstFalse) this.read(user, user.rd, Operand.OldValue);
  }

  /** Takes the youngest instruction's operands off the list of a register's writer. */
  private unlink(user: Uop, register: number): void {
    const { pipe } = this;
    const position = this.writers[register];
    if (position < pipe.committed) return;
    const producer = pipe.at(position);
    while (producer.firstUser >> OperandNumber.Bits === (user.position & pipe.mask)) {
      producer.firstUser = this.nextUser[producer.firstUser];
    }
  }

  private await(user: Uop, producer: Uop): void {
    const delay = this.hasDelays === true ? this.pipe.units.delay(producer.unit, user.unit) : 0;
    user.operandsAt = Math.max(user.operandsAt, producer.wakesAt + delay);
  }

  private adjustFree(register: number, change: number): void {
    if (register < Registers.FirstFloat) this.freeIntegers += change;
    else this.freeFloats += change;
  }
}
