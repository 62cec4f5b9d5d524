import { MISS_CYCLES, type Traced } from './builder.ts';
import { isLoad, operandsOf } from './disassembly.ts';

/**
 * With gem5's default delays, an instruction retires two cycles after its result at the earliest.
 */
const RESULT_TO_RETIRE = 2;
/** How many committed instructions after a load are searched for its consumers. */
export const CONSUMER_DISTANCE = 256;

interface Committed {
  row: Traced;
  isLoad: boolean;
}

/**
 * O3PipeView does not say when a load's data arrives. It arrives no later than the load retires or
 * its first consumer issues, and a load missed if one of those had nothing else to wait for.
 */
export class MissInference {
  /** By register: the instruction that last wrote it. */
  private readonly writers = new Map<string, Committed>();
  private lastRetire = Number.NEGATIVE_INFINITY;

  /** Takes committed instructions in order. Consumers revise a load's `request` and `response`. */
  commit(row: Traced): void {
    const instruction = { row, isLoad: isLoad(row.text) };
    const { destination, sources } = operandsOf(row.text);
    const producers = sources.flatMap((name) => this.writers.get(name) ?? []);
    for (const producer of producers) {
      if (producer.isLoad) this.revise(producer.row, row, producers);
    }
    if (instruction.isLoad) {
      row.response = Math.max(row.complete, row.end - RESULT_TO_RETIRE);
      const heldUpRetirement = row.end > this.lastRetire + 1;
      if (heldUpRetirement && row.response - row.issue >= MISS_CYCLES) row.request = row.issue;
    }
    if (destination) this.writers.set(destination, instruction);
    this.lastRetire = row.end;
  }

  private revise(load: Traced, consumer: Traced, producers: Committed[]): void {
    if (!(consumer.issue >= load.issue)) return;
    load.response = Math.min(load.response, consumer.issue);
    const others = producers.filter(({ row }) => row !== load);
    const otherwiseReady = Math.max(
      consumer.dispatch,
      ...others.map(({ row, isLoad }) =>
        isLoad && row.request >= 0 ? row.response - 1 : row.complete,
      ),
    );
    const hasWaited = consumer.issue > otherwiseReady + 1;
    if (load.response - load.issue < MISS_CYCLES) load.request = Number.NaN;
    else if (hasWaited) load.request = load.issue;
  }
}
