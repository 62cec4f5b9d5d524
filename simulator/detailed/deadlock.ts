import { hex } from '../../analysis/vocabulary/bits.ts';
import { COUNTER_NAMES } from '../../analysis/vocabulary/counters.ts';
import { NEVER } from '../components/sentinels.ts';
import { disassemble } from '../isa/disassemble.ts';
import type { Pipeline } from './pipeline.ts';
import type { StoreQueue } from './store-queue.ts';

const SHOWN = 8;

const time = (cycle: number): string => (cycle === NEVER ? '-' : String(cycle));

function section(
  title: string,
  from: number,
  to: number,
  describe: (at: number) => string,
): string[] {
  const shown = Array.from(
    { length: Math.min(SHOWN, to - from) },
    (_, i) => `  ${describe(from + i)}`,
  );
  return [`${title}: ${to - from}`, ...shown];
}

/** The oldest entries of every queue, for a machine that has stopped making progress. */
export function dumpQueues(pipe: Pipeline, stores: StoreQueue): string {
  const instruction = (position: number): string => {
    const { pc, encoding, issuedAt, doneAt, cause } = pipe.at(position);
    const text = disassemble(encoding, pipe.machine.xlen, pc >>> 0).padEnd(28);
    return `${hex(pc >>> 0)}  ${text} issued ${time(issuedAt)}, done ${time(doneAt)}, ${COUNTER_NAMES[cause]}`;
  };
  const store = (number: number): string => {
    const { pc, address, hasAddress } = stores.at(number);
    const state = number < stores.committed ? 'committed' : hasAddress ? 'issued' : 'waiting';
    return `${hex(pc >>> 0)}  to ${hex(address >>> 0)}, ${state}`;
  };
  return [
    ...section('ROB', pipe.committed, pipe.dispatched, instruction),
    `load queue: ${pipe.loads}`,
    ...section('store queue and buffer', stores.drained, stores.allocated, store),
    ...section('fetch queue', pipe.dispatched, pipe.fetched, instruction),
    ...section('predicted, not fetched', pipe.fetched, pipe.predicted, instruction),
  ].join('\n');
}
