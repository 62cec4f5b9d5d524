import { closest, distance } from 'fastest-levenshtein';

/** Bad usage or input (exit status 2). The message names the place, the cause and the remedy. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A program or a target failed while it ran (exit status 3). */
export class ProgramError extends Error {
  override name = 'ProgramError';
}

/** Puts a place before the message of an `InputError`. */
export function at<Result>(place: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

/** A sentence such as ` Did you mean "core.robSize"?`, or nothing where no name is near. */
export function suggestion(name: string, known: readonly string[]): string {
  if (known.length === 0 || name.length > 200) return '';
  const typed = name.toLowerCase();
  const folded = known.map((candidate) => candidate.toLowerCase());
  const nearest = folded.find((key) => key.endsWith(`.${typed}`)) ?? closest(typed, folded);
  // Any two short names are a few edits apart, so some of the name has to survive them.
  const most = Math.min(2 + typed.length / 2, Math.max(typed.length, nearest.length) - 1);
  const isNear = nearest.endsWith(typed) || distance(typed, nearest) <= most;
  return isNear ? ` Did you mean "${known[folded.indexOf(nearest)]}"?` : '';
}
