import { type BenchLine, parseBenchLine } from '../../analysis/vocabulary/bench-line.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { type Format, found } from './format.ts';
import { MAX_LINE_BYTES } from './limits.ts';

function fieldsOf({ instructions, checksum, counters }: BenchLine): number {
  return Object.keys(counters).length + (checksum?.length ?? 0) + (instructions === null ? 0 : 1);
}

/** A console log with the `@bench` lines of programs that time themselves. */
export const benchLog: Format = {
  name: 'bench',
  signature: /@bench[ \t]+\S{1,500}[ \t][^\n]{0,500}?cycles=\d/i,

  async read({ source, warn }) {
    const lines: BenchLine[] = [];
    await source.eachLine((text, lineNumber) => {
      if (!/@bench\s/i.test(text)) return;
      const line = parseBenchLine(text);
      const previous = lines.at(-1);
      if (
        !line ||
        ![line.cycles, line.instructions ?? 0, ...Object.values(line.counters)].every(
          Number.isFinite,
        )
      ) {
        warn(`Line ${lineNumber} is not a whole @bench line, and was left out.`);
      } else if (source.endsMidLine && previous && fieldsOf(line) < fieldsOf(previous)) {
        warn(`The log is cut off in line ${lineNumber}, which was left out.`);
      } else {
        if (source.endsMidLine) warn(`Line ${lineNumber} has no line end: it may be cut off.`);
        lines.push(line);
      }
    }, MAX_LINE_BYTES);
    if (lines.length === 0) throw new InputError('it has no complete @bench line.');
    return lines.map((line) => found(line));
  },
};
