/*
 * A recording is JSON Lines: a header, then a line for each time that a program ran. So a
 * recording under version control changes by the lines of the programs that changed.
 */
import * as z from 'zod';
import { at, InputError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { VERSION } from '../package.ts';
import { FORMAT, refuseNewerFormat } from '../store/workspace.ts';
import { checkCore } from './platform.ts';
import type { RecordedTarget } from './target.ts';

const HEADER = z.object({
  recording: z.number(),
  version: z.string(),
  isa: z.string(),
  platform: z.object({
    kind: z.enum(['addresses', 'htif', 'xiangshan', 'linux']),
    text: z.int(),
    textSize: z.int(),
    data: z.int(),
    dataSize: z.int(),
    console: z.int().nullable(),
    exit: z.int().nullable(),
    cycle: z.enum(['mcycle', 'cycle']),
    instret: z.enum(['minstret', 'instret', 'none']),
    csrs: z.record(z.string().regex(/^\d+$/), z.number()),
    mmu: z.enum(['none', 'sv39']),
  }),
});

const LINE = z.object({
  sha256: z.string(),
  benchmarks: z.array(
    z.object({
      benchmark: z.string(),
      cycles: z.number().nullable(),
      instructions: z.number().nullable(),
      checksum: z.string().nullable().default(null),
      counters: z.record(z.string(), z.number()).default({}),
      histograms: z.record(z.string(), z.array(z.number())).default({}),
      stackIsEstimate: z.boolean().optional(),
    }),
  ),
});

export interface RecordedProgram {
  program: string;
  sha256: string;
  benchmarks: BenchmarkResult[];
}

export const isRecording = (text: string): boolean => /^\s*\{.*"recording"\s*:\s*\d/.test(text);

/** Times, checksums, counters and histograms, each left out where there is none. */
function essentials(result: BenchmarkResult): Partial<BenchmarkResult> {
  const { benchmark, cycles, instructions, checksum, counters, histograms } = result;
  return {
    benchmark,
    cycles,
    instructions,
    ...(checksum !== null && { checksum }),
    ...(Object.keys(counters).length > 0 && { counters }),
    ...(Object.keys(histograms).length > 0 && { histograms }),
    ...(result.stackIsEstimate && { stackIsEstimate: true }),
  };
}

export function formatRecording({ isa, platform }: Core, programs: RecordedProgram[]): string {
  const lines = programs.map(({ program, sha256, benchmarks }) => {
    return { program, sha256, benchmarks: benchmarks.map(essentials) };
  });
  const header = { recording: FORMAT, version: VERSION, isa, platform };
  return [header, ...lines].map((line) => `${JSON.stringify(line)}\n`).join('');
}

function parseLine<Value>(schema: z.ZodType<Value>, line: string, place: string): Value {
  try {
    return schema.parse(JSON.parse(line));
  } catch {
    throw new InputError(`${place}: this line of the recording is damaged. Record it again.`);
  }
}

export function parseRecording(text: string, name: string): RecordedTarget {
  const [first, ...rest] = text
    .split('\n')
    .map((line, index) => [line, `${name}:${index + 1}`])
    .filter(([line]) => line.trim() !== '');
  const { recording, version, isa, platform } = parseLine(HEADER, first[0], first[1]);
  refuseNewerFormat(`The recording ${name}`, { format: recording, version });
  at(first[1], () => checkCore({ isa, platform }));
  const results: RecordedTarget['results'] = new Map();
  for (const [line, place] of rest) {
    const { sha256, benchmarks } = parseLine(LINE, line, place);
    const repetitions = results.get(sha256) ?? [];
    repetitions.push(benchmarks.map((result) => ({ ...result, segments: [] })));
    results.set(sha256, repetitions);
  }
  return { kind: 'recording', name, isa, platform, results };
}
