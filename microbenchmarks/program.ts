import type { Platform } from '../simulator/machine/platform.ts';

/** All that a generated program may depend on. */
export interface Core {
  isa: string;
  platform: Platform;
}

export interface GeneratedProgram {
  /** Unique over all suites of a core, and usable as a file name. */
  name: string;
  kind: 'probe' | 'workload';
  /** The names on the `@bench` lines that it prints, in order. */
  benchmarks: string[];
  /** The ELF file. It is assembled on the first call. */
  build(): Uint8Array;
}
