import { InputError } from '../../analysis/vocabulary/errors.ts';
import { MAX_JSON_DEPTH } from './limits.ts';

export type JsonObject = Record<string, unknown>;

/** A string, which stays as it is, or a value that Python writes and JSON lacks. */
const NOT_A_NUMBER = /("[^"\\\n]*(?:\\.[^"\\\n]*)*"?)|-?(?:NaN|Infinity)/g;

/** How many brackets are open at the end. A pattern would take ten times as long to count them. */
function unclosedIn(text: string): number {
  let [depth, isQuoted] = [0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (isQuoted) {
      if (character === '\\') at++;
      else isQuoted = character !== '"' && character !== '\n';
    } else if (character === '"') isQuoted = true;
    else if (character === ']' || character === '}') depth--;
    else if ((character === '[' || character === '{') && ++depth > MAX_JSON_DEPTH) {
      throw new InputError(`its JSON nests more than ${MAX_JSON_DEPTH} deep, which is the limit.`);
    }
  }
  return depth;
}

/** Reads `NaN` and `Infinity` as null. `firstLine` is where in its file the text begins. */
export function parseJson(text: string, firstLine = 1): unknown {
  const unclosed = unclosedIn(text);
  const isStandard = !text.includes('NaN') && !text.includes('Infinity');
  const standard = isStandard ? text : text.replace(NOT_A_NUMBER, (_, quoted) => quoted ?? 'null');
  try {
    return JSON.parse(standard);
  } catch (error) {
    const position = Number(/position (\d+)/.exec(String(error))?.[1] ?? standard.length);
    const line = firstLine - 1 + standard.slice(0, position).trimEnd().split('\n').length;
    const cause = unclosed > 0 ? 'is cut off or malformed' : 'is malformed';
    throw new InputError(`its JSON ${cause} at line ${line}. Write or copy the file again.`);
  }
}
