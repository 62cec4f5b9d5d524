import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { simulate } from '../../simulator/simulate.ts';
import type { SimulationOptions } from '../../simulator/simulation.ts';
import { simulateSampled } from '../sampling/builtin.ts';
import type { BuiltinTarget } from '../targets/target.ts';
import { type Result, succeeded, type Task } from './job.ts';
import { OutputTail } from './output-tail.ts';
import { appendToSpool } from './spool.ts';

/** Runs one program on a built-in engine. With `spool`, its trace goes to that file. */
export function runBuiltin(task: Task<BuiltinTarget>, spool?: string): Result {
  const { name, args, stdin, files, brief, maxInstructions } = task;
  const { parameters, platform } = task.target;
  // A user's ELF file brings its own word size and extensions.
  const isa = task.benchmarks ? task.target.isa : undefined;
  const tail = new OutputTail();
  try {
    const program = readElf(task.elf, name);
    const options: SimulationOptions = {
      ...{ name, parameters, platform, isa, args, stdin, files, brief, maxInstructions },
      onTrace: spool ? (chunk) => appendToSpool(spool, chunk) : undefined,
      onConsole: (byte) => tail.add(String.fromCharCode(byte)),
    };
    const { benchmarks, exitCode, warnings, ...sampled } = task.sample
      ? simulateSampled(program, options, task.sample)
      : simulate(program, options);
    if (exitCode !== 0) throw new ProgramError(`The program ended with status ${exitCode}.`);
    return { ...succeeded(benchmarks, warnings), ...sampled };
  } catch (error) {
    throw error instanceof ProgramError ? new ProgramError(`${error.message}${tail}`) : error;
  }
}
