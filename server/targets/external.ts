import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, normalize, resolve, sep } from 'node:path';
import { at, InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { span } from '../../simulator/parameters/entry.ts';
import { entryOf, PARAMETER_KEYS } from '../../simulator/parameters/schema.ts';
import type { Settings } from '../files/settings.ts';
import { statusOf } from '../files/status.ts';
import type { KnobFields, TargetFields } from './file-schema.ts';
import { checkPlaceholders, PLACEHOLDERS, placeholdersIn } from './placeholders.ts';
import type { ExternalTarget, Knob } from './target.ts';

const DEFAULT_TIMEOUT_SECONDS = 3600;
const MAX_KNOB_VALUES = 4096;

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function findExecutable(name: string, folder: string, searchPath = ''): string {
  const folders = name.includes('/') ? [folder] : [...searchPath.split(delimiter), folder];
  const found = folders.map((parent) => resolve(parent, name)).find(isExecutable);
  if (found) return found;
  const path = resolve(folder, name);
  throw new InputError(
    statusOf(path)
      ? `${path} is not executable. Give it the permission with chmod +x.`
      : `there is no program "${name}", on PATH or relative to the target file.`,
  );
}

/** Splits `--config=core.cfg` into the option and what may be a path. */
export function splitOption(argument: string): [option: string, value: string] {
  const option = /^[-+][\w.-]+=/.exec(argument)?.[0] ?? '';
  return [option, argument.slice(option.length)];
}

/** The command runs in a folder of its own, so it needs the files beside the target by full path. */
function locateFiles(
  [program, ...rest]: string[],
  folder: string,
  searchPath?: string,
  outputs: string[] = [],
) {
  const executable = findExecutable(program, folder, searchPath);
  const dependencies = [executable];
  const located = rest.map((argument, index) => {
    const [option, value] = splitOption(argument);
    const path = resolve(folder, value);
    const status = outputs.includes(normalize(value)) ? undefined : statusOf(path);
    const isScript = index === 0 && !program.includes('/');
    // Any other absolute path may be a log. The cache finds that out by watching it.
    if (status?.isFile() && (isScript || !isAbsolute(value))) dependencies.push(path);
    return status?.isFile() || (status && /^\.\.?\/./.test(value)) ? option + path : argument;
  });
  return { command: [executable, ...located], dependencies };
}

/** A number where that prints back as it was typed, and otherwise the text. */
export function typedValue(value: ParameterValue): ParameterValue {
  return Number.isFinite(Number(value)) && String(Number(value)) === value ? Number(value) : value;
}

function readKnob(name: string, fields: KnobFields): Knob {
  const parameter = PARAMETER_KEYS.find((key) => key === (fields.parameter ?? name));
  if (fields.parameter && !parameter) {
    const hint = suggestion(fields.parameter, PARAMETER_KEYS);
    throw new InputError(`there is no parameter "${fields.parameter}".${hint}`);
  }
  const { min, max, step = 1 } = fields;
  const isRange = min !== undefined && max !== undefined;
  if (isRange && (max - min) / step >= MAX_KNOB_VALUES) {
    throw new InputError(`${name} has more than ${MAX_KNOB_VALUES} values. Give it a larger step.`);
  }
  const usual = parameter ? [...entryOf(parameter).search] : [];
  const values = fields.values?.map(typedValue) ?? (isRange ? span(min, max, step) : usual);
  const value = fields.default ?? values[(values.length - 1) >> 1];
  if (value === undefined) {
    throw new InputError(`the knob ${name} needs a list of values, or min and max, or a default.`);
  }
  return { value: typedValue(value), values, ...(parameter && { parameter }) };
}

function checkOutput(path: string): string {
  if (!isAbsolute(path) && !normalize(path).split(sep).includes('..')) return normalize(path);
  throw new InputError(
    `${path} lies outside the folder that each program runs in. Give a path relative to it.`,
  );
}

function findInput(name: string, folder: string): string {
  const path = resolve(folder, name);
  if (statusOf(path)) return path;
  throw new InputError(`there is no input ${path}. Paths are relative to the target file.`);
}

export function blankExternal(name: string, { isa, platform }: Core): ExternalTarget {
  return {
    kind: 'external',
    name,
    isa,
    platform,
    command: [],
    dependencies: [],
    inputs: [],
    stats: [],
    trace: [],
    env: {},
    knobs: {},
    hex: { wordBytes: 4, origin: 0 },
    timeout: DEFAULT_TIMEOUT_SECONDS,
    mapping: null,
    jobs: null,
    cache: true,
  };
}

/** Lays a file's keys over an external target. Its paths are relative to `folder`. */
export function extendExternal(
  base: ExternalTarget,
  fields: TargetFields,
  placeOf: Settings['placeOf'],
  folder: string,
): ExternalTarget {
  const each = (key: 'stats' | 'trace' | 'inputs', read: (path: string) => string): string[] =>
    fields[key]?.map((path) => at(placeOf([key]), () => read(path))) ?? base[key];
  const knobs = Object.entries(fields.knobs ?? {}).map(([name, knob]) => [
    name,
    at(placeOf(['knobs', name]), () => readKnob(name, knob)),
  ]);
  const { timeout = base.timeout, jobs = base.jobs, cache = base.cache, command, mapping } = fields;
  const target: ExternalTarget = {
    ...base,
    timeout,
    jobs,
    cache,
    inputs: each('inputs', (path) => findInput(path, folder)),
    stats: each('stats', checkOutput),
    trace: each('trace', checkOutput),
    mapping: mapping ? at(placeOf(['mapping']), () => findInput(mapping, folder)) : base.mapping,
    env: { ...base.env, ...fields.env },
    hex: { ...base.hex, ...fields.hex },
    knobs: { ...base.knobs, ...Object.fromEntries(knobs) },
  };
  const { env, stats, trace } = target;
  return at(placeOf(['command']), () => {
    const searchPath = env.PATH ?? process.env.PATH;
    const located = command ? locateFiles(command, folder, searchPath, [...stats, ...trace]) : base;
    const used = placeholdersIn([...located.command, ...Object.values(env)]);
    checkPlaceholders(used, [...PLACEHOLDERS, ...Object.keys(target.knobs)]);
    const idle = Object.keys(target.knobs).find((name) => !used.has(name));
    if (idle) throw new InputError(`nothing uses the knob ${idle}. Put {${idle}} in the command.`);
    return { ...target, command: located.command, dependencies: located.dependencies };
  });
}
