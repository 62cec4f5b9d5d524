import { dirname, isAbsolute, join, resolve } from 'node:path';
import { at, InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import { parseIsa } from '../../simulator/isa/isa.ts';
import { NAMED_PLATFORMS } from '../../simulator/machine/platform.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { parseSetting, resolveParameters } from '../../simulator/parameters/resolve.ts';
import { DEFAULTS, PARAMETER_KEYS } from '../../simulator/parameters/schema.ts';
import { readWholeFile } from '../files/read.ts';
import { leavesOf, parseSettings, type Settings } from '../files/settings.ts';
import { statusOf } from '../files/status.ts';
import { decodeText } from '../files/text.ts';
import { blankExternal, extendExternal, typedValue } from './external.ts';
import {
  EXTERNAL_KEYS,
  readFields,
  spellKey,
  TARGET_KEYS,
  type TargetFields,
} from './file-schema.ts';
import { checkCore, resolvePlatform } from './platform.ts';
import { isRecording, parseRecording } from './recording.ts';
import { builtinTarget, type Target, withSettings } from './target.ts';

const MAX_CHAIN = 16;
/** Enough to tell a recording or a program from a target file. */
const HEAD_BYTES = 1024;

/** What a file that extends nothing starts from. */
const BLANK = builtinTarget({ isa: 'rv64gc', platform: NAMED_PLATFORMS.linux }, DEFAULTS);

function presetNamed(name: string): Target | null {
  if (!Object.hasOwn(PRESETS, name.toLowerCase())) return null;
  const { isa, platform = NAMED_PLATFORMS.linux, parameters } = PRESETS[name.toLowerCase()];
  return builtinTarget({ isa, platform }, resolveParameters(parameters), name.toLowerCase());
}

/** The file's parameters, whether nested or dotted. For a command there should be none. */
function parametersIn({ data, placeOf }: Settings, kind: Target['kind']) {
  const own = Object.keys(TARGET_KEYS);
  const parameters: Record<string, ParameterValue> = {};
  for (const [path, value] of leavesOf(data)) {
    if (path.length === 0 || own.includes(String(path[0]))) continue;
    at(placeOf(path), () => {
      const hint = suggestion(String(path[0]), [...own, ...PARAMETER_KEYS]);
      if (kind === 'external') {
        const remedy = suggestion(String(path[0]), own);
        throw new InputError(`a target with a command has no key "${path.join('.')}".${remedy}`);
      }
      if (path.length === 1 && own.some((key) => hint.includes(`"${key}"`))) {
        throw new InputError(`there is no key "${String(path[0])}".${hint}`);
      }
      const [key, legal] = parseSetting(path.join('.'), value);
      if (key in parameters) throw new InputError(`${key} is given twice. Remove one.`);
      parameters[key] = legal;
    });
  }
  return parameters;
}

function withCore(base: Target, fields: TargetFields, placeOf: Settings['placeOf']): Target {
  const isa = fields.isa?.toLowerCase() ?? base.isa;
  at(placeOf(['isa']), () => parseIsa(isa));
  return at(placeOf(['platform']), () => {
    const platform = resolvePlatform(fields.platform ?? {}, base.platform);
    checkCore({ isa, platform });
    return { ...base, isa, platform };
  });
}

function parentOf(file: string, parent: string, place: string, chain: string[]): Target {
  const path = isAbsolute(parent) ? parent : join(dirname(file), parent);
  const target = presetNamed(parent) ?? at(place, () => loadFile(path, parent, chain));
  if (target.kind !== 'recording') return target;
  throw new InputError(`${place}: ${parent} is a recording, which cannot be extended.`);
}

/** `chain` holds the files that extend this one. */
function loadFile(file: string, typed: string, chain: string[]): Target {
  if (!statusOf(file)) {
    const presets = Object.keys(PRESETS);
    const remedy = suggestion(typed, presets) || ` The presets are ${presets.join(', ')}.`;
    throw new InputError(`There is no preset or target file "${typed}".${remedy}`);
  }
  if (chain.includes(resolve(file)) || chain.length > MAX_CHAIN) {
    throw new InputError(`${file} extends itself, or more than ${MAX_CHAIN} files in a row.`);
  }
  const bytes = readWholeFile(file);
  const head = decodeText(bytes.subarray(0, HEAD_BYTES));
  if (isRecording(head)) return parseRecording(decodeText(bytes), file);
  if (head.startsWith('\x7fELF')) {
    throw new InputError(`${file} is a program. Name a target before it, such as in-order.`);
  }
  const settings = parseSettings(bytes, file, { spell: spellKey });
  const { placeOf } = settings;
  const fields = readFields(settings);
  const parent = fields.extends
    ? parentOf(file, fields.extends, placeOf(['extends']), [...chain, resolve(file)])
    : BLANK;
  const base = { ...withCore(parent, fields, placeOf), name: file };
  const parameters = parametersIn(settings, fields.command ? 'external' : base.kind);
  if (base.kind === 'external') return extendExternal(base, fields, placeOf, dirname(file));
  if (fields.command) {
    return extendExternal(blankExternal(file, base), fields, placeOf, dirname(file));
  }
  const stray = Object.keys(EXTERNAL_KEYS).find((key) => key in fields);
  if (stray) throw new InputError(`${placeOf([stray])}: "${stray}" needs a "command" beside it.`);
  return at(file, () => withSettings(base, parameters));
}

function splitSetting(setting: string): [string, string] {
  const [, key, value] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
  if (key) return [key.trim(), value.trim()];
  throw new InputError(`--set takes KEY=VALUE, as in core.robSize=128, and not "${setting}".`);
}

/** `isa`, `platform` and `platform.KEY` are set as in a file; any other key is a parameter or knob. */
function applySettings(target: Target, settings: string[]): Target {
  const core: { isa?: string; platform?: Record<string, string> } = {};
  const others = new Map<string, ParameterValue>();
  for (const [key, value] of settings.map(splitSetting)) {
    const [section, inner = 'extends'] = key.toLowerCase().split('.');
    if (target.kind === 'recording' || (section !== 'isa' && section !== 'platform')) {
      others.set(key, typedValue(value));
    } else if (section === 'isa') core.isa = value;
    else core.platform = { ...core.platform, [spellKey(inner, ['platform'])]: value };
  }
  const placeOf = (): string => '--set';
  const moved = withCore(target, readFields({ data: core, placeOf }), placeOf);
  return withSettings(moved, Object.fromEntries(others));
}

/** A preset, a target file or a recording, with `KEY=VALUE` settings laid over it. */
export function loadTarget(name: string, settings: string[] = []): Target {
  const target = presetNamed(name) ?? loadFile(name, name, []);
  return settings.length > 0 ? applySettings(target, settings) : target;
}
