import { InputError } from '../../analysis/vocabulary/errors.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { BlockVector } from '../../analysis/vocabulary/sampling.ts';
import { Kind } from '../isa/kinds.ts';
import { Recorder } from '../recording/recorder.ts';
import type { SimulationOptions } from '../simulation.ts';
import type { Player } from './player.ts';

const SHORTEST_INTERVAL = 10_000;
/** Beyond so many, intervals of no given length are joined in pairs. */
const USUAL_INTERVALS = 4096;
const MOST_INTERVALS = 200_000;
/** Instructions that are followed one by one, between strides at full speed. */
const LOOK = 48;
/** The stride grows with the program, since a long one must be fast and a short one may be exact. */
const STRIDE_GROWTH = 1 / 20_000;
const FEWEST_LOOKS = 16;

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
    for (const [block, count] of vectors[index + 1]) {
      vector.set(block, (vector.get(block) ?? 0) + count);
    }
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

/** Builds the vector of one interval after another. */
class BlockCounter {
  private readonly random = new Random(0);
  private readonly numbers = new Map<number, number>();

  constructor(
    private readonly player: Player,
    private readonly report: () => void,
  ) {}

  /** Skips up to twice `stride` instructions at a time, which the look after them then stands for. */
  countUntil(end: number, stride: number): BlockVector {
    const { player, numbers } = this;
    const vector: BlockVector = new Map();
    while (player.position < end && !player.hasExited) {
      // A stride drawn at random cannot fall in step with a loop.
      const from = player.position;
      player.advanceTo(Math.min(end - LOOK, from + this.random.below(2 * stride)));
      let skipped = player.position - from;
      const lookEnds = Math.min(end, player.position + LOOK);
      do {
        const start = player.position;
        const pc = player.hasExited ? player.machine.executed.pc : finishBlock(player, end);
        const length = player.position - start;
        const share =
          length >= lookEnds - start || player.hasExited
            ? skipped
            : Math.round((skipped * length) / (lookEnds - start));
        const block = numbers.get(pc) ?? numbers.size + 1;
        numbers.set(pc, block);
        vector.set(block, (vector.get(block) ?? 0) + length + share);
        skipped -= share;
      } while (player.position < lookEnds && !player.hasExited);
      this.report();
    }
    return vector;
  }
}

/** Plays a whole program, and notes where each interval spends its instructions. Then it goes back. */
export function profileBlocks(
  player: Player,
  options: SimulationOptions,
  { interval, exact }: ProfileOptions,
): BlockProfile {
  const parameters = { ...options.parameters, engine: 'functional' as const };
  const recorder = new Recorder(
    player.machine.hart.program,
    { ...options, parameters, onTrace: undefined },
    [''],
  );
  const report = (): void => {
    if (player.position >= recorder.nextStop && !player.hasExited) {
      recorder.reach(player.position, player.position);
    }
  };
  player.onConsole = (byte) => recorder.print(byte, player.position);
  player.onReadCycle = () => {
    report();
    recorder.readCycle(player.position, player.position);
  };
  const counter = new BlockCounter(player, report);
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
    player.waymarks.keepUp();
    const stride = exact
      ? 0
      : Math.min(intervalLength / FEWEST_LOOKS, STRIDE_GROWTH * player.position);
    vectors.push(counter.countUntil((vectors.length + 1) * intervalLength, stride));
  }
  const { position: instructions, machine } = player;
  const profile = {
    benchmarks: recorder.finish(instructions, instructions),
    exitCode: machine.exitCode,
    instructions,
    intervalLength,
    vectors,
  };
  player.onConsole = player.onReadCycle = () => {};
  player.waymarks.seek(0);
  return profile;
}
