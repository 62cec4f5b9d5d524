import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ParameterValue } from '../../../analysis/vocabulary/run.ts';
import type { Reading } from '../format.ts';
import { Source } from '../source.ts';
import { causeOf } from '../text.ts';

type Parameters = Record<string, ParameterValue>;

/** The shape of the object tree, and settings that no run's timing depends on. */
const PLUMBING = /^(children|eventq_index|name|path|cxx_class|power_model|power_state)$/;
const NOT_TIMING = /\.power_state$/;
const SUFFIXES = ['', '.gz', '.zst', '.xz'];

function typed(text: string): ParameterValue {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  return /^-?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : text;
}

function put(parameters: Parameters, path: string, key: string, value: string): void {
  if (PLUMBING.test(key) || NOT_TIMING.test(path) || value === '') return;
  parameters[`${path}.${key}`] = typed(value);
}

function fromIni(text: string): Parameters {
  const parameters: Parameters = {};
  let path = '';
  for (const line of text.split('\n').map((untrimmed) => untrimmed.trim())) {
    const equals = line.indexOf('=');
    if (line.startsWith('[')) path = line.slice(1, -1);
    else if (path && equals > 0 && !/^[#;]/.test(line)) {
      put(parameters, path, line.slice(0, equals).trim(), line.slice(equals + 1).trim());
    }
  }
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
  const parameters: Parameters = {};
  JSON.parse(text, (_key, object) => {
    if (typeof object?.path === 'string' && object.type) {
      for (const key in object) put(parameters, object.path, key, spelled(object[key]));
    }
    return object;
  });
  return parameters;
}

/** The parameters in the `config.ini` or `config.json` beside a stats file, as `<object>.<key>`. */
export async function readConfig({ source, warn }: Reading): Promise<Parameters | undefined> {
  const path = ['config.ini', 'config.json']
    .flatMap((name) => SUFFIXES.map((suffix) => join(dirname(source.path), name + suffix)))
    .find((candidate) => existsSync(candidate));
  if (!path) return undefined;
  try {
    const text = await new Source(path).text();
    const parameters = text.trimStart().startsWith('{') ? fromJson(text) : fromIni(text);
    return Object.keys(parameters).length > 0 ? parameters : undefined;
  } catch (error) {
    warn(`The parameters in ${path} were left out: ${causeOf(error)}`);
    return undefined;
  }
}
