import { InputError } from '../../analysis/vocabulary/errors.ts';

export type JsonObject = Record<string, unknown>;

export const MAX_JSON_DEPTH = 64;

/** A string, which stays as it is; a value that Python writes and JSON lacks; or a bracket. */
const TOKEN = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?(?:NaN|Infinity)|[[\]{}]/g;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads `NaN` and `Infinity` as null. `firstLine` is where in its file the text begins. */
export function parseJson(text: string, firstLine = 1): unknown {
  let depth = 0;
  const standard = text.replace(TOKEN, (token) => {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (token[0] !== '"') return 'null';
    if (depth <= MAX_JSON_DEPTH) return token;
    throw new InputError(`its JSON nests more than ${MAX_JSON_DEPTH} deep, which is the limit.`);
  });
  try {
    return JSON.parse(standard);
  } catch (error) {
    const position = Number(/position (\d+)/.exec(String(error))?.[1] ?? standard.length);
    const line = firstLine - 1 + standard.slice(0, position).trimEnd().split('\n').length;
    const cause = depth > 0 ? 'is cut off or malformed' : 'is malformed';
    throw new InputError(`its JSON ${cause} at line ${line}. Write or copy the file again.`);
  }
}
