import { compile } from '../compiler/compile.ts';
import { targetOf } from '../compiler/target.ts';
import { buildProgram } from '../harness/build.ts';
import { HARNESS_BYTES } from '../harness/harness.ts';
import type { Core, GeneratedProgram } from '../program.ts';
import { CODINGS } from './coding.ts';
import { FLOATING_POINT } from './floating-point.ts';
import { GRAPHS } from './graph.ts';
import { HASHES } from './hash.ts';
import { INTERPRETERS } from './interpreters.ts';
import { LARGE_CODE } from './large-code.ts';
import { MEMORY } from './memory.ts';
import { NUMERIC } from './numeric.ts';
import { SEARCHES } from './search.ts';
import { SORTS } from './sort.ts';
import { LIBRARY, type Room, type Workload } from './workload.ts';

const LARGE_BYTES = 16 * 2 ** 20;
/** Kept back for scalars and small tables. */
const SPARE_BYTES = 512;

export const WORKLOADS: Workload[] = [
  ...SEARCHES,
  ...SORTS,
  ...GRAPHS,
  ...HASHES,
  ...CODINGS,
  ...INTERPRETERS,
  ...NUMERIC,
  ...MEMORY,
  ...FLOATING_POINT,
  ...LARGE_CODE,
];

function roomOf({ platform }: Core): Room {
  const dataBytes = platform.dataSize - HARNESS_BYTES.data - SPARE_BYTES;
  const fit = (wanted: number, bytesEach: number): number =>
    wanted * bytesEach <= dataBytes || wanted % 2 ? wanted : fit(wanted / 2, bytesEach);
  return {
    fit,
    isLarge: platform.dataSize >= LARGE_BYTES,
    textBytes: platform.textSize - HARNESS_BYTES.text,
  };
}

/** The whole C text of a workload, sized to a core. */
export function workloadSource(workload: Workload, core: Core): string {
  return LIBRARY + workload.source(roomOf(core));
}

export function isValidationWorkload(name: string): boolean {
  return WORKLOADS.some((workload) => workload.name === name && workload.use === 'validation');
}

export function workloadPrograms(core: Core, quick: boolean): GeneratedProgram[] {
  const target = targetOf(core.isa);
  return WORKLOADS.filter((workload) => !workload.needsFloat || target.realBytes > 0)
    .filter((workload) => !quick || workload.use === 'quick')
    .map((workload) => {
      const { name } = workload;
      return buildProgram(core, { name, kind: 'workload', benchmarks: [name] }, () => ({
        benchmarks: [{ name, setup: 'jal setup', timed: 'jal kernel', checksum: true }],
        support: compile(workloadSource(workload, core), target),
      }));
    });
}
