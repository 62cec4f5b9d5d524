import { InputError } from '../../analysis/vocabulary/errors.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { BlockVector } from '../../analysis/vocabulary/sampling.ts';
import { Kind } from '../isa/kinds.ts';
import type { Program } from '../machine/elf.ts';
import { Recorder } from '../recording/recorder.ts';
import type { SimulationOptions } from '../simulation.ts';
import { Player } from './player.ts';

const SHORTEST_INTERVAL = 10_000;
/** Beyond so many, intervals of no given length are joined in pairs. */
const USUAL_INTERVALS = 4096;
const MOST_INTERVALS = 200_000;
const LOOKS_PER_INTERVAL = 128;

export interface ProfileOptions {
  interval?: number;
  /** Counts every block, and does not only look now and then at which one is running. */
  exact?: boolean;
}

export interface BlockProfile {
  /** Their names, checksums, instructions and regions. */
  benchmarks: BenchmarkResult[];
  exitCode: number;
  instructions: number;
  intervalLength: number;
  /** A block is numbered, from 1, by the branch or jump that ends it. */
  vectors: BlockVector[];
}

function joinInPairs(vectors: BlockVector[]): BlockVector[] {
  return vectors.flatMap((vector, index) => {
    if (index % 2 === 1) return [];
    for (const [block, count] of vectors[index + 1])
      vector.set(block, (vector.get(block) ?? 0) + count);
    return [vector];
  });
}

/** Steps to the end of the block that is running, and returns the PC there. */
function finishBlock(player: Player, limit: number): number {
  const { machine } = player;
  for (;;) {
    player.step();
    const { kind, pc } = machine.executed;
    const isLast = kind >= Kind.Branch && kind <= Kind.IndirectJump;
    if (isLast || player.hasExited || player.position >= limit) return pc;
  }
}

/** Runs a program on the functional engine, and notes where each interval spends its instructions. */
export function profileBlocks(
  program: Program,
  options: SimulationOptions,
  { interval, exact }: ProfileOptions,
): BlockProfile {
  const parameters = { ...options.parameters, engine: 'functional' as const };
  const recorder = new Recorder(program, { ...options, parameters, onTrace: undefined }, ['']);
  const player: Player = new Player(program, options, (byte) =>
    recorder.print(byte, player.position),
  );
  const report = (): void => {
    if (player.position >= recorder.nextStop && !player.hasExited)
      recorder.reach(player.position, player.position);
  };
  player.onReadCycle = () => {
    report();
    recorder.readCycle(player.position, player.position);
  };
  const random = new Random(0);
  const blocks = new Map<number, number>();
  let intervalLength = interval ?? SHORTEST_INTERVAL;
  let vectors: BlockVector[] = [];
  while (!player.hasExited) {
    if (interval === undefined && vectors.length === USUAL_INTERVALS) {
      vectors = joinInPairs(vectors);
      intervalLength *= 2;
    } else if (vectors.length === MOST_INTERVALS) {
      throw new InputError(
        `The program has more than ${MOST_INTERVALS} intervals of ${intervalLength} instructions. Raise --interval.`,
      );
    }
    const vector: BlockVector = new Map();
    const end = vectors.push(vector) * intervalLength;
    // A stride drawn at random cannot fall in step with a loop.
    const longestStride = exact ? 0 : (2 * intervalLength) / LOOKS_PER_INTERVAL;
    while (player.position < end && !player.hasExited) {
      const from = player.position;
      if (!exact) player.advanceTo(Math.min(end - 1, from + random.below(longestStride)));
      const pc = player.hasExited ? player.machine.executed.pc : finishBlock(player, end);
      const block = blocks.get(pc) ?? blocks.size + 1;
      blocks.set(pc, block);
      vector.set(block, (vector.get(block) ?? 0) + player.position - from);
      report();
    }
  }
  const instructions = player.position;
  const benchmarks = recorder.finish(instructions, instructions);
  return { benchmarks, exitCode: player.machine.exitCode, instructions, intervalLength, vectors };
}
