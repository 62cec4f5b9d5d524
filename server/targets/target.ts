import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult, ParameterValue } from '../../analysis/vocabulary/run.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { resolveParameters } from '../../simulator/parameters/resolve.ts';
import type { ParameterKey, Parameters } from '../../simulator/parameters/schema.ts';

interface Common extends Core {
  /** The preset's name or the file's path, as the user gave it. */
  name: string;
}

export interface BuiltinTarget extends Common {
  kind: 'builtin';
  parameters: Parameters;
}

/** A setting of an external simulator, which goes into its command where `{name}` stands. */
export interface Knob {
  value: ParameterValue;
  /** Those that a search may try. */
  values: ParameterValue[];
  /** The built-in parameter that means the same, if one does. */
  parameter?: ParameterKey;
}

export interface ExternalTarget extends Common {
  kind: 'external';
  /** With placeholders still in it, and absolute paths. */
  command: string[];
  /** Absolute paths of the executable and of the other files and folders that decide a result. */
  dependencies: string[];
  /** Absolute paths of what is linked into each program's folder. */
  inputs: string[];
  /** What the command writes, relative to the folder that it runs in. */
  stats: string[];
  trace: string[];
  /** The absolute path of a mapping file for them. */
  mapping: string | null;
  env: Record<string, string>;
  hex: { wordBytes: number; origin: number };
  knobs: Record<string, Knob>;
  /** Seconds for one program. */
  timeout: number;
  /** The most programs that may run at once, as with one board or a few licences. */
  jobs: number | null;
  cache: boolean;
}

export interface RecordedTarget extends Common {
  kind: 'recording';
  /** By the SHA-256 of a program, its benchmarks in each repetition. */
  results: Map<string, BenchmarkResult[][]>;
}

/** Something that runs programs. */
export type Target = BuiltinTarget | ExternalTarget | RecordedTarget;

export function builtinTarget(core: Core, parameters: Parameters, name = 'model'): BuiltinTarget {
  return { kind: 'builtin', name, isa: core.isa, platform: core.platform, parameters };
}

function withKnobs(target: ExternalTarget, settings: Record<string, ParameterValue>): Target {
  const knobs = { ...target.knobs };
  for (const [name, value] of Object.entries(settings)) {
    if (!Object.hasOwn(knobs, name)) {
      const remedy = suggestion(name, Object.keys(knobs)) || ' Declare it there under "knobs".';
      throw new InputError(`The external target ${target.name} has no knob "${name}".${remedy}`);
    }
    knobs[name] = { ...knobs[name], value };
  }
  return { ...target, knobs };
}

/** A copy with other parameters, or for an external target with other values of its knobs. */
export function withSettings(target: Target, settings: Record<string, ParameterValue>): Target {
  if (Object.keys(settings).length === 0) return target;
  if (target.kind === 'external') return withKnobs(target, settings);
  if (target.kind === 'recording') {
    throw new InputError(`${target.name} is a recording, which has nothing to set.`);
  }
  return { ...target, parameters: resolveParameters(target.parameters, settings) };
}

/** What a run's manifest keeps of a target's settings. */
export function settingsOf(target: Target): Record<string, ParameterValue> | null {
  if (target.kind === 'builtin') return target.parameters;
  const knobs = target.kind === 'external' ? Object.entries(target.knobs) : [];
  if (knobs.length === 0) return null;
  return Object.fromEntries(knobs.map(([name, knob]) => [knob.parameter ?? name, knob.value]));
}
