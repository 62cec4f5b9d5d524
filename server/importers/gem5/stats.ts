import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import type { Reading } from '../format.ts';
import { MAX_LINE_BYTES } from '../limits.ts';

const BANNER = /(Begin|End) Simulation Statistics/i;
/** A name, then a value that is followed by percentages, a description or nothing. */
const STATISTIC =
  /^[ \t]*([A-Za-z_][^\s|]*)[ \t]+(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?![^ \t])[ \t]*(?:$|#|\(|\S+%)/;
const ONE_LINE_VECTOR = /^([A-Za-z_][^\s|]*)[ \t]+\|/;
const DECIMAL_COMMA = /^(\S+[ \t]+-?\d+),(?=\d)/;

/** Ruby prints a vector as `name | 5 50% 50% | 5 50% 100%`. */
function readVector(line: string, name: string, raw: Counters): void {
  line
    .split('#')[0]
    .split('|')
    .slice(1)
    .forEach((cell, i) => {
      const value = Number.parseFloat(cell);
      if (Number.isFinite(value)) raw[`${name}::${i}`] = value;
    });
}

/** A value of `nan` or `inf` is not known, and is left out like any other output. */
function readStatistic(line: string, raw: Counters): void {
  const match = STATISTIC.exec(line) ?? STATISTIC.exec(line.replace(DECIMAL_COMMA, '$1.'));
  if (match) {
    const value = Number(match[2]);
    if (Number.isFinite(value)) raw[match[1]] = value;
    return;
  }
  const vector = ONE_LINE_VECTOR.exec(line);
  if (vector) readVector(line, vector[1], raw);
}

/** The statistics of each complete dump. An excerpt without banners is one dump. */
export async function readDumps({ source, warn }: Reading): Promise<Counters[]> {
  const dumps: Counters[] = [];
  let raw: Counters = {};
  let openedAt = 0;
  const warnOfOpenDump = (): void =>
    warn(`The dump that begins in line ${openedAt} is cut off, and was left out.`);
  await source.eachLine((line, lineNumber) => {
    const banner = line.includes('---') ? BANNER.exec(line) : null;
    if (!banner) return readStatistic(line, raw);
    const begins = banner[1].toLowerCase() === 'begin';
    if (begins && openedAt) warnOfOpenDump();
    if (!begins) dumps.push(raw);
    openedAt = begins ? lineNumber : 0;
    raw = {};
  }, MAX_LINE_BYTES);
  if (dumps.length === 0 && openedAt) {
    throw new InputError(
      `it is cut off inside its first dump, which begins in line ${openedAt}. ` +
        'Copy it again once gem5 has finished.',
    );
  }
  if (openedAt) warnOfOpenDump();
  return dumps.length > 0 ? dumps : [raw];
}
