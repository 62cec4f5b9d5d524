import { Cause } from './causes.ts';

const CAUSE_BITS = 5;
const FIELDS = 3;

/** The event at cycle 0, with which every path begins. */
export const START = 0;

/** An edge that grows by `slope` for each cycle by which its start comes later than `since`. */
interface ElasticEdge {
  event: number;
  since: number;
  slope: number;
}

/**
 * The events of one timing of the graph. Each keeps only the edge that arrived last, so following
 * those back from the end gives the critical path.
 */
export class Events {
  /** The instruction whose events are being timed. */
  owner = 0;
  /** Of the event that is being built, so far. */
  time = 0;
  private from = START;
  private cause = Cause.Pipeline;
  private fields = new Int32Array(FIELDS << 16);
  private end = FIELDS;
  /** In the order of their events. */
  private elastic: ElasticEdge[] = [];
  private weights = new Float64Array(0);
  /** Kept from one timing to the next, since fresh memory is slow to get. */
  private readonly columns: Int32Array[] = [];
  private columnsTaken = 0;

  clear(): void {
    this.end = FIELDS;
    this.elastic = [];
    this.columnsTaken = 0;
  }

  /** An array of `START`s that holds until the next `clear`. */
  column(size: number): Int32Array {
    const at = this.columnsTaken++;
    if (this.columns[at]?.length === size) return this.columns[at].fill(START);
    this.columns[at] = new Int32Array(size);
    return this.columns[at];
  }

  timeOf(event: number): number {
    return this.fields[event];
  }

  previous(event: number): number {
    return this.fields[event + 1] >> CAUSE_BITS;
  }

  causeOf(event: number): Cause {
    return this.fields[event + 1] & ((1 << CAUSE_BITS) - 1);
  }

  ownerOf(event: number): number {
    return this.fields[event + 2];
  }

  /** Begins an event with its first edge. */
  begin(from: number, cycles: number, cause: Cause): void {
    this.time = this.fields[from] + cycles;
    this.from = from;
    this.cause = cause;
  }

  /** Adds a further edge to it. */
  await(from: number, cycles: number, cause: Cause): void {
    const time = this.fields[from] + cycles;
    if (time <= this.time) return;
    this.time = time;
    this.from = from;
    this.cause = cause;
  }

  /** Returns the event. One that comes no later than its cause is the same event. */
  finish(): number {
    const { end, from, time } = this;
    if (time === this.fields[from]) return from;
    if (end === this.fields.length) this.grow();
    const { fields } = this;
    fields[end] = time;
    fields[end + 1] = (from << CAUSE_BITS) | this.cause;
    fields[end + 2] = this.owner;
    this.end = end + FIELDS;
    return end;
  }

  /** An event with one edge. */
  after(from: number, cycles: number, cause: Cause): number {
    this.begin(from, cycles, cause);
    return this.finish();
  }

  /** Notes that the edge of the newest event grows with the time since another. */
  lengthen(event: number, since: number, slope: number): void {
    this.elastic.push({ event, since, slope });
  }

  /**
   * Visits the edges that an event's time depends on, with the cycles that it gains from each further
   * one of theirs. That is 1 along the critical path, and more where an elastic edge follows.
   */
  differentiate(last: number, visit: (event: number, weight: number) => void): void {
    const { elastic } = this;
    if (this.weights.length < this.fields.length / FIELDS) {
      this.weights = new Float64Array(this.fields.length / FIELDS);
    }
    const { weights } = this;
    weights[last / FIELDS] = 1;
    let next = elastic.length - 1;
    for (let at = last / FIELDS; at > START; at--) {
      let weight = weights[at];
      if (weight === 0) continue;
      const event = at * FIELDS;
      weights[at] = 0;
      visit(event, weight);
      while (next >= 0 && elastic[next].event > event) next--;
      if (next >= 0 && elastic[next].event === event) {
        weights[elastic[next].since / FIELDS] -= weight * elastic[next].slope;
        weight *= 1 + elastic[next].slope;
      }
      weights[this.previous(event) / FIELDS] += weight;
    }
  }

  private grow(): void {
    const grown = new Int32Array(2 * this.fields.length);
    grown.set(this.fields);
    this.fields = grown;
  }
}
