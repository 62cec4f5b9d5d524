import { DETAILED } from './detailed/core.ts';
import type { Engine } from './engine.ts';
import { FAST } from './fast/engine.ts';
import { FUNCTIONAL } from './functional.ts';
import type { Program } from './machine/elf.ts';
import { Machine } from './machine/machine.ts';
import type { Parameters } from './parameters/schema.ts';
import { Recorder } from './recording/recorder.ts';
import type { Simulation, SimulationOptions } from './simulation.ts';

export const ENGINES: Record<Parameters['engine'], Engine> = {
  detailed: DETAILED,
  fast: FAST,
  functional: FUNCTIONAL,
};

/** Runs one program on the engine that the parameters name. */
export function simulate(program: Program, options: SimulationOptions): Simulation {
  const { parameters, platform, isa, args, stdin, files } = options;
  const engine = ENGINES[parameters.engine];
  const recorder = new Recorder(program, options, engine.unreported);
  const onConsole = (byte: number): void => recorder.print(byte, machine.instret);
  const machine: Machine = new Machine(program, { platform, isa, args, stdin, files, onConsole });
  const cycles = engine.run(machine, parameters, recorder);
  machine.hart.memory.recycle();
  return {
    benchmarks: recorder.finish(machine.instret, cycles),
    exitCode: machine.exitCode,
    warnings: engine.warnings(parameters),
  };
}
