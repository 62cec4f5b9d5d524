import { MemorySystem } from '../components/memory/memory-system.ts';
import { type UnitClass, unitClasses } from '../components/unit-class.ts';
import { UnitTable } from '../components/units.ts';
import type { Machine } from '../machine/machine.ts';
import type { Parameters } from '../parameters/schema.ts';
import type { Counts } from '../recording/counts.ts';
import type { Recorder } from '../recording/recorder.ts';
import { Clock } from './clock.ts';
import { FrontEnd } from './front-end.ts';
import { Loads } from './loads.ts';
import { Recovery } from './recovery.ts';
import { Scoreboard } from './scoreboard.ts';
import { Stores } from './stores.ts';
import { Timing } from './timing.ts';
import { Window } from './window.ts';

/** What both kinds of core are made of. */
export class Parts {
  readonly timing = new Timing();
  readonly counts: Counts;
  readonly memory: MemorySystem;
  readonly table: UnitTable;
  /** By `Unit`. */
  readonly classes: UnitClass[];
  readonly scoreboard: Scoreboard;
  readonly stores: Stores;
  readonly loads: Loads;
  readonly clock: Clock;
  readonly frontEnd: FrontEnd;
  readonly window: Window;
  readonly recovery: Recovery;

  constructor(machine: Machine, p: Parameters, recorder: Recorder) {
    const { counts, profiler } = recorder;
    this.counts = counts;
    this.memory = new MemorySystem(p, machine, counts, profiler === null);
    this.table = new UnitTable(p, machine.xlen);
    this.classes = unitClasses(this.table, counts);
    this.scoreboard = new Scoreboard(p, this.table);
    this.stores = new Stores(p, this.memory, counts.counters);
    this.loads = new Loads(p, this.memory, this.stores, counts.counters, this.timing);
    this.clock = new Clock(p, counts, this.stores, this.memory.occupancy);
    this.frontEnd = new FrontEnd(p, counts, this.memory, this.clock, this.timing);
    this.frontEnd.resumesAt = recorder.adopt(this.memory, this.frontEnd.predictor);
    this.window = new Window(p, counts, this.clock, this.stores);
    this.recovery = new Recovery(p, counts.counters, this.clock, this.frontEnd, this.window);
  }
}
