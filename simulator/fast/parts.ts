import { MemorySystem } from '../components/memory/memory-system.ts';
import { UnitTable } from '../components/units.ts';
import type { Machine } from '../machine/machine.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Counts } from '../recording/counts.ts';
import type { Recorder } from '../recording/recorder.ts';
import { Clock } from './clock.ts';
import { FrontEnd } from './front-end.ts';
import { Loads } from './loads.ts';
import { Stores } from './stores.ts';
import { Timing } from './timing.ts';
import { Window } from './window.ts';

/** What both kinds of core are made of. */
export interface Parts {
  counts: Counts;
  timing: Timing;
  memory: MemorySystem;
  units: UnitTable;
  frontEnd: FrontEnd;
  stores: Stores;
  loads: Loads;
  window: Window;
  clock: Clock;
}

export function buildParts(machine: Machine, p: Parameters, recorder: Recorder): Parts {
  const { counts } = recorder;
  const timing = new Timing();
  const memory = new MemorySystem(p, machine, counts, recorder.profiler === null);
  const stores = new Stores(p, memory, counts.counters);
  const window = new Window(p, counts, stores);
  return {
    counts,
    timing,
    memory,
    units: new UnitTable(p, machine.xlen),
    frontEnd: new FrontEnd(p, counts, memory),
    stores,
    loads: new Loads(p, memory, stores, counts.counters, timing),
    window,
    clock: new Clock(p, recorder, stores, memory.occupancy, (sequence) =>
      window.commitOf(sequence),
    ),
  };
}
