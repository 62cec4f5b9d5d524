import { isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, parseDocument } from 'yaml';
import { at, InputError } from '../../analysis/vocabulary/errors.ts';
import { grouped } from '../../analysis/vocabulary/wording.ts';
import { refuseLargeFile } from './read.ts';
import { decodeText } from './text.ts';

const MAX_BYTES = 256 * 1024;
const MAX_NESTING = 64;
/** Aliases let a small file stand for a huge one. */
const MAX_VALUES = 100_000;

/** Text copied from a web page has no-break spaces where YAML needs plain ones. */
const PASTED_SPACES = /(?<=^|[:,])[ \u00a0]+/gm;

export type Path = readonly PropertyKey[];

/** A target, mapping or tree file. Every scalar is kept as it was typed, so `0x10` and `007` reach a command intact. */
export interface Settings {
  data: unknown;
  /** The file and line of a value, or of the nearest value around it. */
  placeOf(path: Path): string;
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const tooDeep = (place: string): InputError =>
  new InputError(`${place}: values nest more than ${MAX_NESTING} deep. Flatten them.`);

/** The parser recurses, so what would overflow its stack is refused first. */
function checkNesting(text: string, file: string): void {
  let [brackets, indicators] = [0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') brackets++;
    else if (token === ']' || token === '}') brackets = Math.max(0, brackets - 1);
    else if (token === '\n') indicators = 0;
    else if (brackets === 0 && (token === '-' || token === '?' || token === ':')) indicators++;
    if (brackets + indicators > MAX_NESTING) throw tooDeep(file);
  }
}

interface Dialect {
  /** The standard spelling of a key that stands under a path. */
  spell?(key: string, under: Path): string;
  /** Makes YAML of a text that is not quite that, and keeps its lines. */
  mend?(text: string): string;
}

export function parseSettings(
  bytes: Uint8Array,
  file: string,
  { spell = (key) => key, mend = (text) => text }: Dialect = {},
): Settings {
  at(file, () => refuseLargeFile(bytes.length, MAX_BYTES));
  const text = mend(decodeText(bytes).replace(PASTED_SPACES, (run) => ' '.repeat(run.length)));
  checkNesting(text, file);
  const lineCounter = new LineCounter();
  const options = { lineCounter, schema: 'failsafe', uniqueKeys: false, prettyErrors: false };
  const document = parseDocument(text, options);
  const placeAt = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) throw new InputError(`${placeAt(error.pos[0])}: this is not YAML. ${error.message}.`);

  const places = new Map<string, string>();
  const placeOf = (path: Path): string =>
    places.get(JSON.stringify(path)) ?? (path.length > 0 ? placeOf(path.slice(0, -1)) : file);
  const anchors = new Map<string, unknown>();
  let values = 0;

  function plain(node: unknown, path: Path): unknown {
    if (path.length > MAX_NESTING) throw tooDeep(placeOf(path));
    if (++values > MAX_VALUES) {
      throw new InputError(
        `${file}: its aliases stand for more than ${grouped(MAX_VALUES)} values.`,
      );
    }
    if (isAlias(node)) {
      if (anchors.has(node.source)) return plain(anchors.get(node.source), path);
      throw new InputError(
        `${placeOf(path)}: there is no anchor &${node.source} above this alias.`,
      );
    }
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return '';
    if (node.anchor) anchors.set(node.anchor, node);
    if (isScalar(node)) return String(node.source ?? '');
    if (isSeq(node)) return node.items.map((item, index) => plain(item, [...path, index]));
    const entries = node.items.map(({ key, value }) => {
      if (!isScalar(key)) throw new InputError(`${placeOf(path)}: a key has to be plain text.`);
      const name = spell(String(key.source), path);
      const [id, place] = [JSON.stringify([...path, name]), placeAt(key.range?.[0] ?? 0)];
      if (places.has(id)) throw new InputError(`${place}: "${name}" is given twice. Remove one.`);
      places.set(id, place);
      return [name, plain(value, [...path, name])];
    });
    return Object.fromEntries(entries);
  }

  return { data: plain(document.contents, []), placeOf };
}

/** Each value that is no map, with the keys that lead to it. */
export function leavesOf(value: unknown, path: Path = []): [Path, unknown][] {
  if (!isRecord(value)) return [[path, value]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, [...path, key]));
}
