import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ParameterValue } from '../../../analysis/vocabulary/run.ts';
import { causeOf } from '../../files/errors.ts';
import type { Reading } from '../format.ts';
import { Source } from '../source.ts';

type Parameters = Record<string, ParameterValue>;

/** The shape of the object tree, and settings that no run's timing depends on. */
const PLUMBING = /^(children|eventq_index|name|path|cxx_class|power_model|power_state)$/;
const NOT_TIMING = /\.power_state$/;
const SUFFIXES = ['', '.gz', '.zst', '.xz'];

function typed(text: string): ParameterValue {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  return /^-?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : text;
}

type Setting = [name: string, value: ParameterValue];

function settingOf(path: string, key: string, value: string): Setting[] {
  const isKept = !PLUMBING.test(key) && !NOT_TIMING.test(path) && value !== '';
  return isKept ? [[`${path}.${key}`, typed(value)]] : [];
}

function parseSection(section: string): Setting[] {
  const [heading, ...lines] = section.split('\n');
  const path = heading.slice(0, heading.indexOf(']'));
  return lines.flatMap((line) => {
    const [, key, value] = /^\s*([\w.]+)\s*=(.*)/.exec(line) ?? [];
    return key ? settingOf(path, key, value.trim()) : [];
  });
}

/** The runs of one study differ in a few sections, so the others need not be parsed again. */
let previousSections = new Map<string, Setting[]>();

function fromIni(text: string): Parameters {
  const parameters: Parameters = {};
  const sections = new Map<string, Setting[]>();
  for (const section of text.split(/^[ \t]*\[/m).slice(1)) {
    const settings = previousSections.get(section) ?? parseSection(section);
    sections.set(section, settings);
    for (const [name, value] of settings) parameters[name] = value;
  }
  previousSections = sections;
  return parameters;
}

/** A value as `config.ini` spells it: an object by its path, and a port by its peer. */
function spelled(value: unknown): string {
  if (Array.isArray(value)) return value.map(spelled).join(' ');
  if (value === null) return 'Null';
  if (typeof value !== 'object') return String(value);
  const { path, peer } = value as Record<string, unknown>;
  return spelled(path ?? peer ?? '');
}

function fromJson(text: string): Parameters {
  const settings: Setting[] = [];
  JSON.parse(text, (_key, object) => {
    if (typeof object?.path === 'string' && object.type) {
      for (const key in object) settings.push(...settingOf(object.path, key, spelled(object[key])));
    }
    return object;
  });
  return Object.fromEntries(settings);
}

/** The parameters in the `config.ini` or `config.json` beside a stats file, as `<object>.<key>`. */
export async function readConfig({ source, warn }: Reading): Promise<Parameters | undefined> {
  const path = ['config.ini', 'config.json']
    .flatMap((name) => SUFFIXES.map((suffix) => join(dirname(source.path), name + suffix)))
    .find((candidate) => existsSync(candidate));
  if (!path) return undefined;
  try {
    const text = await new Source(path).text();
    return /^\s*\{/.test(text) ? fromJson(text) : fromIni(text);
  } catch (error) {
    warn(`The parameters in ${path} were left out: ${causeOf(error)}`);
    return undefined;
  }
}
