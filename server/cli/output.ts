import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import { withRemedy } from '../files/errors.ts';
import { printable, STYLE_MARKS, withStyles } from './text.ts';

export const EXIT = { gateFailed: 1, badInput: 2, targetFailed: 3, interrupted: 130 } as const;

const PIECE_CHARACTERS = 1 << 20;

let hasPrinted = false;

/** Users' text cannot move the cursor or retitle the terminal; line breaks and our styles pass. */
function write(stream: NodeJS.WriteStream, text: string): void {
  const safe = text.replace(/[^\n]+/g, printable);
  const isStyled = stream.isTTY && stream.hasColors();
  stream.write(`${isStyled ? withStyles(safe) : safe.replace(STYLE_MARKS, '')}\n`);
}

/** The JSON of a large run is longer than a string can be, so lists go out an item at a time. */
function* jsonPieces(value: unknown, depth: number): Generator<string> {
  const isList = Array.isArray(value);
  if (depth === 0 || typeof value !== 'object' || value === null) {
    yield JSON.stringify(value) ?? 'null';
    return;
  }
  const entries = Object.entries(value).filter(([, inner]) => isList || inner !== undefined);
  yield isList ? '[' : '{';
  for (const [index, [key, inner]] of entries.entries()) {
    yield (index > 0 ? ',' : '') + (isList ? '' : `${JSON.stringify(key)}:`);
    yield* jsonPieces(inner, depth - 1);
  }
  yield isList ? ']' : '}';
}

function writeJson(value: unknown): void {
  let pending = '';
  for (const piece of jsonPieces(value, 2)) {
    pending += piece;
    if (pending.length < PIECE_CHARACTERS) continue;
    process.stdout.write(pending);
    pending = '';
  }
  process.stdout.write(`${pending}\n`);
}

/** A command's answer, on stdout: `value` with `--json`, and otherwise the text. */
export function print(options: { json?: boolean }, value: unknown, text: () => string): void {
  hasPrinted = true;
  if (options.json) writeJson(value);
  else write(process.stdout, text());
}

/** A line on stderr. */
export function inform(message: string): void {
  // It takes the place of a progress bar, which is drawn again below.
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  write(process.stderr, message);
}

export function warn(message: string): void {
  inform(`warning: ${message}`);
}

/** Reports a failure that the command goes on after. The highest status is the one it ends with. */
export function fail(status: number, message: string): void {
  inform(`error: ${message}`);
  process.exitCode = Math.max(Number(process.exitCode ?? 0), status);
}

function classify(error: unknown): [status: number, message: string] {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  if (error instanceof InputError) return [EXIT.badInput, message];
  if (error instanceof ProgramError) return [EXIT.targetFailed, message];
  if (name === 'AbortError') return [EXIT.interrupted, message];
  const explained = withRemedy(message);
  if (explained) return [EXIT.badInput, explained];
  const detail = process.env.PLUMBLINE_DEBUG ? stack : 'Set PLUMBLINE_DEBUG=1 to see where.';
  return [EXIT.targetFailed, `${message}\nThis is a fault in Plumbline. ${detail}`];
}

/** Reports the error that ended a command. */
export function reportError(error: unknown, json?: boolean): void {
  const [status, message] = classify(error);
  fail(status, message);
  if (json && !hasPrinted) print({ json }, { error: message }, () => '');
}

/** A reader such as `head` may leave early. The command still ends with its own status. */
export function endQuietlyOnClosedPipe(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') fail(EXIT.badInput, `Cannot write the output: ${error.message}.`);
  });
}
