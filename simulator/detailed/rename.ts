import { Unit } from '../components/units.ts';
import { Registers } from '../isa/kinds.ts';
import { firstFalseDependence } from '../parameters/derived.ts';
import type { Parameters } from '../parameters/schema.ts';
import { NEVER } from '../recording/tracer.ts';
import type { Pipeline } from './pipeline.ts';
import { NONE, type Uop } from './uop.ts';

/** Three sources, and the old destination where that is a false dependence. */
const OPERANDS = 4;
const ARCHITECTURAL = 32;

/** The rename map, the free lists, and the lists through which producers wake their users. */
export class Rename {
  /** Per register: the position of its youngest writer. */
  private readonly writers = new Int32Array(Registers.Count).fill(NONE);
  /** Per ring entry: its youngest waiting operand. Per operand: the next older, and its producer. */
  private readonly firstUser: Int32Array;
  private readonly nextUser: Int32Array;
  private readonly producers: Int32Array;
  /** Per operand: the position of its producer, whether or not that has issued. */
  private readonly sources: Int32Array;
  private readonly firstFalse: number;
  private freeIntegers: number;
  private freeFloats: number;

  constructor(
    private readonly pipe: Pipeline,
    p: Parameters,
  ) {
    this.firstUser = new Int32Array(pipe.ring.length);
    this.nextUser = new Int32Array(OPERANDS * pipe.ring.length);
    this.producers = new Int32Array(OPERANDS * pipe.ring.length).fill(NONE);
    this.sources = new Int32Array(OPERANDS * pipe.ring.length);
    this.firstFalse = firstFalseDependence(p);
    this.freeIntegers = p['core.intRegisters'] - ARCHITECTURAL;
    this.freeFloats = p['core.floatRegisters'] - ARCHITECTURAL;
  }

  hasRegisterFor({ rd }: Uop): boolean {
    return rd === 0 || (rd < Registers.FirstFloat ? this.freeIntegers : this.freeFloats) > 0;
  }

  writerOf(register: number): number {
    return this.writers[register];
  }

  /** Sets `operandsAt` by the producers that have issued, and counts the others. */
  rename(uop: Uop, readsRs2: boolean): void {
    const entry = uop.position & this.pipe.mask;
    const { rd } = uop;
    uop.unknownOperands = 0;
    this.firstUser[entry] = NONE;
    for (let i = 0; i < OPERANDS; i++) this.sources[OPERANDS * entry + i] = NONE;
    if (uop.rs1 !== 0) this.read(uop, uop.rs1, OPERANDS * entry);
    if (uop.rs2 !== 0 && readsRs2) this.read(uop, uop.rs2, OPERANDS * entry + 1);
    if (uop.rs3 !== 0) this.read(uop, uop.rs3, OPERANDS * entry + 2);
    if (rd === 0) return;
    if (rd >= this.firstFalse) this.read(uop, rd, OPERANDS * entry + 3);
    uop.replaced = this.writers[rd];
    this.writers[rd] = uop.position;
    this.adjustFree(rd, -1);
  }

  /** Tells the users of a producer that has issued. Those that now know all go to `woken`. */
  wakeUsers(producer: Uop, woken: Uop[], count: number): number {
    const { ring, mask } = this.pipe;
    let total = count;
    for (
      let operand = this.firstUser[producer.position & mask];
      operand !== NONE;
      operand = this.nextUser[operand]
    ) {
      const user = ring[operand >> 2];
      this.producers[operand] = NONE;
      this.await(user, producer);
      if (--user.unknownOperands === 0) woken[total++] = user;
    }
    return total;
  }

  /** Whether the results that it was woken for are really there. */
  hasOperands(uop: Uop): boolean {
    const { pipe } = this;
    const first = OPERANDS * (uop.position & pipe.mask);
    for (let operand = first; operand < first + OPERANDS; operand++) {
      const source = this.sources[operand];
      if (source >= pipe.committed && pipe.at(source).doneAt > pipe.now) return false;
    }
    return true;
  }

  retire({ rd }: Uop): void {
    if (rd !== 0) this.adjustFree(rd, 1);
  }

  undo(uop: Uop): void {
    const first = OPERANDS * (uop.position & this.pipe.mask);
    for (let operand = first + OPERANDS - 1; operand >= first; operand--) {
      const producer = this.producers[operand];
      if (producer !== NONE) this.firstUser[producer] = this.nextUser[operand];
      this.producers[operand] = NONE;
    }
    if (uop.rd === 0) return;
    this.writers[uop.rd] = uop.replaced;
    this.adjustFree(uop.rd, 1);
  }

  private read(user: Uop, register: number, operand: number): void {
    const { pipe } = this;
    const position = this.writers[register];
    if (position < pipe.committed) return;
    this.sources[operand] = position;
    const entry = position & pipe.mask;
    const producer = pipe.ring[entry];
    if (producer.wakesAt !== NEVER) {
      this.await(user, producer);
      return;
    }
    user.unknownOperands++;
    this.producers[operand] = entry;
    this.nextUser[operand] = this.firstUser[entry];
    this.firstUser[entry] = operand;
  }

  private await(user: Uop, producer: Uop): void {
    const delay = this.pipe.units.delays[producer.unit * Unit.Count + user.unit];
    user.operandsAt = Math.max(user.operandsAt, producer.wakesAt + delay, this.pipe.now + 1);
  }

  private adjustFree(register: number, change: number): void {
    if (register < Registers.FirstFloat) this.freeIntegers += change;
    else this.freeFloats += change;
  }
}
