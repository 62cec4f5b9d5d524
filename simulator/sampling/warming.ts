import type { BranchPredictor } from '../components/branch/branch-predictor.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import type { Player } from './player.ts';

/** Long enough for all that is in flight to have arrived. */
const SETTLING_CYCLES = 10_000;

/**
 * Plays a program up to a sequence number through the caches, TLBs and predictors, with no
 * pipeline. Time passes only so that fills can end. Returns a cycle at which all are idle.
 */
export function warm(
  player: Player,
  until: number,
  memory: MemorySystem,
  predictor: BranchPredictor,
): number {
  const { machine } = player;
  const { lineShift } = memory.l1i;
  let line = -1;
  let now = 0;
  while (player.position < until && !player.hasExited) {
    player.step();
    const instruction = machine.executed;
    const { kind, fetchAddress } = instruction;
    now++;
    if (fetchAddress >>> lineShift !== line) {
      line = fetchAddress >>> lineShift;
      if (instruction.fetchPage !== -1) now = memory.itlb.translate(instruction.fetchPage, now);
      now = memory.fetch(fetchAddress, now);
    }
    if (kind === Kind.Alu || instruction.traits & (Trait.Trapped | Trait.Device)) continue;
    if (kind <= Kind.IndirectJump) predictor.train(instruction, predictor.predict(instruction));
    else if (kind === Kind.System) memory.fence(instruction.traits);
    else if (kind >= Kind.Load) {
      const { address, dataPage, pc } = instruction;
      if (dataPage !== -1) now = memory.dtlb.translate(dataPage, now);
      now = memory.openAt(address, now);
      if (kind === Kind.Load) memory.load(address, now, pc);
      else if (kind === Kind.CacheBlock) memory.cleanLine(address, now, instruction.traits);
      else memory.store(address, now, pc);
    }
  }
  now += SETTLING_CYCLES;
  memory.occupancy?.pass(now, false);
  return now;
}
