import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { Kind, Trait } from '../../simulator/isa/kinds.ts';
import { type Executed, Step } from '../../simulator/machine/executed.ts';
import type { Machine } from '../../simulator/machine/machine.ts';

/** Where each field of ChampSim's `input_instr` lies. */
const enum Field {
  Pc = 0,
  IsBranch = 8,
  IsTaken = 9,
  Destinations = 10,
  Sources = 12,
  StoreAddress = 16,
  LoadAddress = 32,
  End = 64,
}

/** ChampSim tells the kind of a branch by which of these x86 registers it reads and writes. */
const STACK_POINTER = 6;
const FLAGS = 25;
const INSTRUCTION_POINTER = 26;
/** Our registers are numbered above them. */
const FIRST_REGISTER = 32;
const BATCH_INSTRUCTIONS = 4096;

const renumbered = (...registers: number[]): number[] =>
  registers.filter((register) => register !== 0).map((register) => register + FIRST_REGISTER);

/** A call has no room left for its link register. */
function registersOf({
  kind,
  traits,
  rd,
  rs1,
  rs2,
  rs3,
}: Executed): [writes: number[], reads: number[]] {
  if (kind === Kind.Branch) {
    return [[INSTRUCTION_POINTER], [INSTRUCTION_POINTER, FLAGS, ...renumbered(rs1, rs2)]];
  }
  if (kind !== Kind.Jump && kind !== Kind.IndirectJump) {
    return [renumbered(rd), renumbered(rs1, rs2, rs3)];
  }
  const target = kind === Kind.IndirectJump ? [rs1 + FIRST_REGISTER] : [];
  const both = [INSTRUCTION_POINTER, STACK_POINTER];
  if (traits & Trait.Call) return [both, [...both, ...target]];
  if (traits & Trait.Return) return [both, [STACK_POINTER, ...target]];
  return [[INSTRUCTION_POINTER, ...renumbered(rd)], target];
}

function encode(executed: Executed, batch: Buffer, at: number): void {
  const { kind, pc, nextPc, size, address } = executed;
  const [writes, reads] = registersOf(executed);
  const isBranch = writes[0] === INSTRUCTION_POINTER;
  batch.writeInt32LE(pc, at + Field.Pc);
  batch[at + Field.IsBranch] = Number(isBranch);
  batch[at + Field.IsTaken] = Number(
    isBranch && (kind !== Kind.Branch || nextPc !== ((pc + size) | 0)),
  );
  batch.set(writes, at + Field.Destinations);
  batch.set(reads, at + Field.Sources);
  if (kind === Kind.Store || kind === Kind.Atomic) {
    batch.writeInt32LE(address, at + Field.StoreAddress);
  }
  if (kind === Kind.Load || kind === Kind.Atomic) {
    batch.writeInt32LE(address, at + Field.LoadAddress);
  }
}

/** Runs a program to its end or to the limit. A cycle counter reads one cycle per instruction. */
function* batchesOf(machine: Machine, maxInstructions: number): Generator<Buffer> {
  let step = Step.Done;
  while (step !== Step.Exited && machine.instret < maxInstructions) {
    const batch = Buffer.alloc(BATCH_INSTRUCTIONS * Field.End);
    let at = 0;
    while (at < batch.length && step !== Step.Exited && machine.instret < maxInstructions) {
      step = machine.step();
      if (step === Step.NeedsCycle) step = machine.completeAt(machine.instret);
      encode(machine.executed, batch, at);
      at += Field.End;
    }
    yield batch.subarray(0, at);
  }
}

/** Writes what a fresh machine executes as a ChampSim trace. The path should end in `.gz`. */
export function writeChampSimTrace(
  machine: Machine,
  path: string,
  maxInstructions: number,
): Promise<void> {
  return pipeline(
    batchesOf(machine, maxInstructions),
    createGzip({ level: 1 }),
    createWriteStream(path),
  );
}
