import type { Engine } from '../engine.ts';
import { DEFAULTS, type ParameterKey } from '../parameters/schema.ts';
import { Core } from './core.ts';

/** They describe how an engine steps through cycles, which this one does not do. */
const IGNORED: ParameterKey[] = ['count.idleSlots', 'core.deadlockCycles'];

/** Visits each committed instruction once, and computes its timestamps from those of older ones. */
export const FAST: Engine = {
  unreported: [],
  warnings: (parameters) =>
    IGNORED.filter((key) => parameters[key] !== DEFAULTS[key]).map(
      (key) => `The fast engine ignores ${key}. Set engine=detailed for it to take effect.`,
    ),
  run: (machine, parameters, recorder) => new Core(machine, parameters, recorder).run(),
};
