import type { Core, GeneratedProgram } from '../program.ts';

export function workloadPrograms(_core: Core, _quick: boolean): GeneratedProgram[] {
  return [];
}
