import { NEVER } from '../components/sentinels.ts';
import { MAX_CYCLES, tooLong } from '../engine.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Parts } from './parts.ts';
import type { BackEnd } from './timing.ts';

/** Cycles between two looks at the queues. It is prime, so that it keeps in step with no loop. */
const CENSUS_PERIOD = 251;

/**
 * Does what need not be done for every instruction, when the clock's alarm rings: gathers the parts'
 * counts, samples how full the queues are, and stops for the recorder.
 */
export class Bookkeeper {
  /** The recorder's next stop: so many instructions will have committed in that cycle. */
  private stopSequence = 0;
  private stopAt = NEVER;
  private censusAt = 0;
  /** Of the ROB, and of the issue, load and store queues. Empty in a brief simulation. */
  private readonly histograms: Float64Array[] = [];

  constructor(
    p: Parameters,
    private readonly parts: Parts,
    private readonly backEnd: BackEnd,
    private readonly recorder: Recorder,
  ) {
    for (const queue of recorder.profiler
      ? (['rob', 'issueQueue', 'loadQueue', 'storeQueue'] as const)
      : []) {
      this.histograms.push(parts.counts.histogram(`${queue}.occupancy`, p[`core.${queue}Size`]));
    }
    parts.clock.onAlarm = () => this.attend();
    this.plan();
  }

  /** Sets the alarm, for the recorder's next stop too if the instruction before that has been timed. */
  plan(): void {
    const { clock, window } = this.parts;
    const { nextStop } = this.recorder;
    if (nextStop !== this.stopSequence || this.stopAt === NEVER) {
      this.stopSequence = nextStop;
      this.stopAt = window.commitOf(nextStop - 1);
    }
    clock.alarmAt = Math.min(this.stopAt, this.censusAt + CENSUS_PERIOD);
  }

  /** The last instruction has been timed, so a stop after it would come too late. */
  end(): void {
    this.parts.window.hasEnded = true;
    this.stopAt = NEVER;
    this.plan();
  }

  /** Brings every counter up to the clock. */
  flush(): void {
    const { clock, frontEnd, window } = this.parts;
    const waiting = this.backEnd.settle();
    clock.flush();
    frontEnd.flush();
    window.flush(clock.now);
    if (this.histograms.length > 0) this.sample(waiting);
    this.censusAt = clock.now;
  }

  private attend(): void {
    const { now } = this.parts.clock;
    if (now > MAX_CYCLES) throw tooLong();
    this.flush();
    if (this.stopAt <= now) this.recorder.reach(this.stopSequence, now);
    this.plan();
  }

  /** Takes the queues to have been as they are now since the last look. */
  private sample(waiting: number): void {
    const { clock, window, stores } = this.parts;
    const { now } = clock;
    const held = [window.heldAt(now), waiting, window.loadQueue.heldAt(now), stores.heldAt(now)];
    this.histograms.forEach((bins, queue) => {
      bins[Math.min(held[queue], bins.length - 1)] += now - this.censusAt;
    });
  }
}
