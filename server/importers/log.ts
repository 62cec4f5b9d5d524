import { groupBy } from '../../analysis/vocabulary/collections.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { counted } from '../../analysis/vocabulary/wording.ts';
import { causeOf } from '../files/errors.ts';

const MAX_WARNINGS_PER_FILE = 5;
const MAX_NOTES = 12;

/** Marks the message of a failure that no input should cause. */
export const INTERNAL_FAULT = 'Plumbline failed on it, which is a fault in Plumbline';

/** What an import has to tell the user. */
export class ImportLog {
  readonly warnings: string[] = [];
  readonly failures: string[] = [];
  private readonly noted: { path: string; text: string }[] = [];
  private readonly warningCounts = new Map<string, number>();

  note(path: string, text: string): void {
    this.noted.push({ path, text });
  }

  warn(path: string, text: string): void {
    const number = (this.warningCounts.get(path) ?? 0) + 1;
    this.warningCounts.set(path, number);
    if (number <= MAX_WARNINGS_PER_FILE) this.warnings.push(`${path}: ${text}`);
    else if (number === MAX_WARNINGS_PER_FILE + 1) this.warnings.push(`${path}: There are more.`);
  }

  fail(path: string, cause: string): void {
    this.failures.push(`${path}: ${cause}`);
  }

  /** Does some work on one file. If that fails, the file is named and the import goes on. */
  async attempt<Result>(path: string, work: () => Promise<Result>): Promise<Result | null> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof StoreError) throw error.cause;
      const isExpected =
        error instanceof InputError || (error instanceof Error && 'syscall' in error);
      this.fail(path, isExpected ? causeOf(error) : `${INTERNAL_FAULT} (${error}).`);
      return null;
    }
  }

  /** Each note once, with the files that it is about unless that is all of them. */
  notes(fileCount: number): string[] {
    const notes = [...groupBy(this.noted, ({ text }) => text)].map(([text, [first, ...others]]) => {
      if (others.length + 1 >= fileCount) return text;
      return `${first.path}${others.length > 0 ? ` and ${counted(others.length, 'other')}` : ''}: ${text}`;
    });
    const hidden = notes.length - MAX_NOTES;
    return hidden > 1 ? [...notes.slice(0, MAX_NOTES), `There are ${hidden} more notes.`] : notes;
  }
}

/** Storing a trace failed, as on a full disk. That is no fault of the file, and ends the import. */
export class StoreError extends Error {}

/** Says of any failure in a library that the file is at fault. */
export async function orDamaged<Result>(
  kind: string,
  read: () => Promise<Result>,
): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const [cause] = (error as Error).message.split('\n');
    throw new InputError(`${kind} cannot be read (${cause}). Write or copy it again.`);
  }
}
