import { probePrograms } from './probes/probes.ts';
import type { Core, GeneratedProgram } from './program.ts';
import { workloadPrograms } from './workloads/workloads.ts';

export const SUITE_NAMES = ['default', 'probes', 'workloads', 'quick'] as const;
export type SuiteName = (typeof SUITE_NAMES)[number];

/** A suite depends on the ISA and the platform alone, never on earlier results. */
export function suite(name: SuiteName, core: Core): GeneratedProgram[] {
  const quick = name === 'quick';
  return [
    ...(name === 'workloads' ? [] : probePrograms(core, quick)),
    ...(name === 'probes' ? [] : workloadPrograms(core, quick)),
  ];
}

function allPrograms(core: Core): GeneratedProgram[] {
  const programs = [...suite('default', core), ...suite('quick', core)];
  return [...new Map(programs.map((program) => [program.name, program])).values()];
}

/** Every name that `findPrograms` knows, but those of single benchmarks. */
export function bundledNames(core: Core): string[] {
  return [...SUITE_NAMES, ...allPrograms(core).map((program) => program.name)];
}

/** The suite or program of this name, or the program that prints this benchmark; else none. */
export function findPrograms(name: string, core: Core): GeneratedProgram[] {
  const suiteName = SUITE_NAMES.find((known) => known === name);
  if (suiteName) return suite(suiteName, core);
  const programs = allPrograms(core);
  const found =
    programs.find((program) => program.name === name) ??
    programs.find((program) => program.benchmarks.includes(name));
  return found ? [found] : [];
}
