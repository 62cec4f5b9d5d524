import type { BenchmarkResult, Counters } from '../../analysis/vocabulary/run.ts';
import type { BranchPredictor } from '../components/branch/branch-predictor.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import { type Reading, Recorder } from '../recording/recorder.ts';
import { ENGINES } from '../simulate.ts';
import type { SimulationOptions } from '../simulation.ts';
import type { Player } from './player.ts';
import { warm } from './warming.ts';

/** The last instructions of a warm-up go through the pipeline, to fill it and its queues. */
const LEAD_IN = 2000;

/** Leaves an engine's loop, which otherwise ends only with the program. */
class Enough extends Error {}

export interface Measurement {
  cycles: number;
  instructions: number;
  counters: Counters;
  histograms: BenchmarkResult['histograms'];
}

/** Decides, from the warm-up and the slice so far, whether to go on to the slice's end. */
export type Judge = (warmUp: Measurement, soFar: Measurement) => boolean;

/** Sequence numbers: where a slice starts, where it is judged, and where it ends. */
type Stops = [start: number, judged: number, end: number];

/** Warms an engine from where the player stands, and then times one slice on it. */
export class SliceRecorder extends Recorder {
  private readonly samples: Reading[] = [];
  /** The sequence number of the engine's first instruction. */
  private origin = 0;

  constructor(
    private readonly player: Player,
    private readonly settings: SimulationOptions,
    private readonly stops: Stops,
    private readonly judge: Judge,
  ) {
    super(
      player.machine.hart.program,
      { ...settings, onTrace: undefined },
      ENGINES[settings.parameters.engine].unreported,
    );
  }

  /** Null where the judge stopped it. The player must go back to a bookmark afterwards. */
  measure(): Measurement | null {
    const { player, samples, stops } = this;
    const { parameters } = this.settings;
    try {
      const cycles = ENGINES[parameters.engine].run(player.machine, parameters, this);
      while (samples.length <= stops.length) this.reach(player.position - this.origin, cycles);
    } catch (error) {
      if (!(error instanceof Enough)) throw error;
    }
    return samples.length > stops.length ? this.between(1, stops.length) : null;
  }

  override adopt(memory: MemorySystem, predictor: BranchPredictor): number {
    const { player, stops } = this;
    this.samples.push(this.read(player.position, 0));
    const now = warm(player, stops[0] - LEAD_IN, memory, predictor);
    this.origin = player.position;
    this.nextStop = stops[0] - this.origin;
    if (this.nextStop === 0) this.reach(0, now);
    return now;
  }

  /** The program's own timing means nothing here. */
  override readCycle(): void {}

  override reach(retired: number, cycle: number): void {
    const { samples, stops } = this;
    this.samples.push(this.read(this.origin + retired, cycle));
    const count = samples.length;
    if (count === stops.length && !this.judge(this.between(0, 1), this.between(1, 2))) {
      throw new Enough();
    }
    if (count > stops.length) throw new Enough();
    this.nextStop = stops[count - 1] - this.origin;
    if (this.nextStop <= retired) this.reach(retired, cycle);
  }

  private between(first: number, last: number): Measurement {
    const [from, to] = [this.samples[first], this.samples[last]];
    const instructions = to.sequence - from.sequence;
    return { cycles: to.cycle - from.cycle, instructions, ...this.gain(from, to) };
  }
}
