import type { Engine } from '../engine.ts';
import { applies, DEFAULTS, type ParameterKey } from '../parameters/schema.ts';
import { Core } from './core.ts';

/** They describe wrong paths, single entries of the issue queue, or stepping through cycles. */
const IGNORED: ParameterKey[] = [
  'core.recoveryLock',
  'core.wrongPathRedirects',
  'core.select',
  'core.boundUnits',
  'core.replayQueueSize',
  'core.replayDepth',
  'core.deadlockCycles',
  'branch.training',
  'branch.historyRepair',
  'branch.jumpsUseCounters',
  'branch.rasRepair',
  'count.idleSlots',
];

/** Visits each committed instruction once, and computes its timestamps from those of older ones. */
export const FAST: Engine = {
  unreported: [],
  warnings: (parameters) =>
    IGNORED.filter((key) => parameters[key] !== DEFAULTS[key] && applies(key, parameters)).map(
      (key) => `The fast engine ignores ${key}. Set engine=detailed for it to take effect.`,
    ),
  run: (machine, parameters, recorder) => new Core(machine, parameters, recorder).run(),
};
