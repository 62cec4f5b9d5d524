import { InvalidArgumentError } from 'commander';

/** Every action finds these among its options. */
export interface CommonOptions {
  workspace: string;
  json?: boolean;
}

const readNumber = (text: string): number =>
  text.trim() === '' ? Number.NaN : Number(text.replaceAll('_', ''));

/** An option parser. `2e9` and `2_000` are whole numbers too. */
export function wholeNumber(low: number, high = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = readNumber(text);
    if (Number.isInteger(value) && value >= low && value <= high) return value;
    const range = high === Number.MAX_SAFE_INTEGER ? `${low} or more` : `from ${low} to ${high}`;
    throw new InvalidArgumentError(`Give a whole number, ${range}.`);
  };
}

/** An option parser. */
export function positiveNumber(text: string): number {
  const value = readNumber(text);
  if (value > 0 && Number.isFinite(value)) return value;
  throw new InvalidArgumentError('Give a number above 0.');
}

/** The parser of an option that may be repeated. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** The end of a command's `--help`: `command.addHelpText('after', examples('show rtl'))`. */
export function examples(...lines: string[]): string {
  const title = lines.length > 1 ? 'Examples' : 'Example';
  return `\n${title}:\n${lines.map((line) => `  plumbline ${line}`).join('\n')}`;
}
