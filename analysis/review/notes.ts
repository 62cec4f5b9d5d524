import type { CounterRow, Named } from './queries.ts';

export const MARKS = ['expected', 'bug', 'fixed'] as const;
export type Mark = (typeof MARKS)[number];

export const MAX_NOTE_LENGTH = 10_000;

/** A counter's two values as the reviewer saw them, per kilo-instruction unless it is a metric. */
export interface Seen {
  reference: number | null;
  candidate: number | null;
}

export function seenIn(row: CounterRow): Seen {
  return row.kind === 'metric'
    ? { reference: row.reference, candidate: row.candidate }
    : { reference: row.referencePerKilo, candidate: row.candidatePerKilo };
}

/** A reviewer's word on the difference of one counter from a reference. */
export interface NoteDraft {
  reference: string;
  candidate: string;
  /** Null for the whole suite. */
  benchmark: string | null;
  counter: string;
  mark: Mark;
  text: string;
  seen: Seen;
}

/** Notes are never edited: the newest on a counter holds its mark, so no save undoes another. */
export type Note = Named<NoteDraft>;

/** Moves smaller than this share of a counter's size are drift, not a changed difference. */
const TOLERANCE = 0.02;

/** Whether a difference is no longer the one that was marked. */
export function hasChanged(then: Seen, now: Seen): boolean {
  const values = [then.reference, then.candidate, now.reference, now.candidate];
  const [oldReference, oldCandidate, reference, candidate] = values;
  if (oldReference === null || oldCandidate === null || reference === null || candidate === null) {
    return (
      (oldReference === null) !== (reference === null) ||
      (oldCandidate === null) !== (candidate === null)
    );
  }
  const size = Math.max(...values.map((value) => Math.abs(value ?? 0)));
  return Math.abs(candidate - reference - (oldCandidate - oldReference)) > TOLERANCE * size;
}

/** The note that holds a counter's mark, and whether the difference has changed since. */
export interface Marking {
  note: Note;
  isChanged: boolean;
}

/**
 * By counter, the newest note on this benchmark, or on the suite where that is null. Failing that
 * it is the newest on any other, whose values cannot be compared with these.
 */
export function markingsOf(
  newestFirst: Note[],
  rows: CounterRow[],
  benchmark: string | null,
): Map<string, Marking> {
  const notes = newestFirst.toReversed();
  const own = notes.filter((note) => note.benchmark === benchmark);
  const holders = new Map([...notes, ...own].map((note) => [note.counter, note]));
  const markings = new Map<string, Marking>();
  for (const row of rows) {
    const note = holders.get(row.counter);
    const isChanged = note?.benchmark === benchmark && hasChanged(note.seen, seenIn(row));
    if (note) markings.set(row.counter, { note, isChanged });
  }
  return markings;
}

export const markText = ({ note, isChanged }: Marking): string =>
  isChanged ? `${note.mark}, changed` : note.mark;
