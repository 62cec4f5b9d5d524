import { difference, known, SIDES, type Sides } from '../vocabulary/sides.ts';
import { TRACE_STAGES, type TraceStage } from '../vocabulary/tables.ts';

/** A trace is read in pages of this many committed instructions, with the flushed ones among them. */
export const TRACE_PAGE = 512;

/** A link to a range selects the most delayed of this many of its first instructions. */
export const SEARCHED_FOR_DELAY = 256;

export const pageOf = (sequence: number): number => Math.floor(sequence / TRACE_PAGE);

/** A row of a `Trace`, with null for what is unknown or never happened. */
export interface TraceRow extends Record<TraceStage, number | null> {
  sequence: number;
  flushed: boolean;
  pc: number | null;
  address: number | null;
  text: string;
  detail: string | null;
}

/** A line of the diagram: a committed instruction on both sides, or flushed ones before it. */
export interface AlignedRow extends Sides<TraceRow | null> {
  sequence: number;
  flushed: boolean;
  /** How many cycles longer the candidate takes than the reference from the last commit to this. */
  delay: number | null;
}

function addDelays(rows: AlignedRow[]): void {
  let before: { sequence: number; lag: number } | undefined;
  for (const row of rows) {
    const ends = known({ reference: row.reference?.end, candidate: row.candidate?.end });
    if (row.flushed || !ends) continue;
    const lag = difference(ends);
    if (before?.sequence === row.sequence - 1) row.delay = lag - before.lag;
    before = { sequence: row.sequence, lag };
  }
}

/**
 * Pairs two stretches of trace by committed instruction. Flushed instructions go before the one
 * that commits next, and the side that flushed fewer gets blank lines.
 */
export function alignTraces(traces: Sides<TraceRow[]>): AlignedRow[] {
  const groups = new Map<number, { committed: AlignedRow; flushed: AlignedRow[] }>();
  const blank = (sequence: number, flushed: boolean): AlignedRow => ({
    sequence,
    flushed,
    reference: null,
    candidate: null,
    delay: null,
  });
  for (const side of SIDES) {
    let flushedBefore = 0;
    for (const [index, row] of traces[side].entries()) {
      const { sequence } = row;
      if (traces[side][index - 1]?.sequence !== sequence) flushedBefore = 0;
      const group = groups.get(sequence) ?? { committed: blank(sequence, false), flushed: [] };
      groups.set(sequence, group);
      if (row.flushed) {
        group.flushed[flushedBefore] ??= blank(sequence, true);
        group.flushed[flushedBefore++][side] = row;
      } else group.committed[side] = row;
    }
  }
  const rows = [...groups.values()]
    .sort((a, b) => a.committed.sequence - b.committed.sequence)
    .flatMap(({ committed, flushed }) => [...flushed, committed])
    .filter((row) => row.reference || row.candidate);
  addDelays(rows);
  return rows;
}

export interface StageSpan {
  stage: TraceStage;
  from: number;
  to: number;
}

/**
 * The time in each stage that an instruction reached. A stage lasts until the next that was
 * reached, perhaps for no cycles, and none outlasts a flush. The last has no known end, and
 * so no length.
 */
export function stageSpans(row: TraceRow): StageSpan[] {
  const spans: StageSpan[] = [];
  for (const stage of TRACE_STAGES) {
    const entered = row[stage];
    if (entered === null || (row.end !== null && entered > row.end)) continue;
    const previous = spans.at(-1);
    const from = Math.max(entered, previous?.from ?? entered);
    if (previous) previous.to = from;
    spans.push({ stage, from, to: from });
  }
  return spans;
}
