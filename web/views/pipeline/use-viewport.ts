import { useLayoutEffect, useMemo } from 'preact/hooks';
import { type AlignedRow, SEARCHED_FOR_DELAY } from '../../../analysis/review/pipeline.ts';
import type { Focus, TraceExtent } from '../../../analysis/review/queries.ts';
import { SIDES, type Sides } from '../../../analysis/vocabulary/sides.ts';
import { type Place, usePosition } from './use-position.ts';
import { type LoadedRows, useRows } from './use-rows.ts';

export interface Viewport extends Omit<LoadedRows, 'rows'> {
  /** What either trace holds. */
  extent: TraceExtent;
  /** The sequence number at the top. */
  top: number;
  visible: AlignedRow[];
  selected: AlignedRow | undefined;
  scrollBy: (lines: number) => void;
  scrollTo: (sequence: number) => void;
  select: (row: AlignedRow) => void;
  /** Selects the line so many further down, and keeps it in sight. */
  step: (lines: number) => void;
}

interface ViewportOptions {
  focus: Focus;
  extents: Sides<TraceExtent | null>;
  options: Record<string, string>;
  /** The instructions that a link marks. */
  range: TraceExtent | null;
  /** How many lines fit. */
  lines: number;
  showsFlushed: boolean;
}

/** Instructions loaded beyond either edge, so that a scroll finds them there. */
const MARGIN = 64;

function indexOf(rows: AlignedRow[], { sequence, above }: Place): number {
  const after = rows.findIndex((row) => row.sequence > sequence);
  return Math.max(0, (after < 0 ? rows.length : after) - 1 - above);
}

function placeOf(rows: AlignedRow[], index: number): Place {
  const { sequence } = rows[index];
  return { sequence, above: indexOf(rows, { sequence, above: 0 }) - index };
}

/** The first committed instruction in a range at which the sides differ nearly as much as at any. */
function mostDelayed(rows: AlignedRow[], { first, last }: TraceExtent): number {
  const end = Math.min(last, first + SEARCHED_FOR_DELAY);
  const sizes = rows.map(({ flushed, sequence, delay }) =>
    flushed || sequence < first || sequence > end ? -1 : Math.abs(delay ?? 0),
  );
  const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
  return sizes.findIndex((size) => size >= 0.9 * largest);
}

/** The lines in sight and the selected one, with the ways to move them. */
export function useViewport(given: ViewportOptions): Viewport {
  const { focus, extents, options, range, lines, showsFlushed } = given;
  const present = SIDES.flatMap((side) => extents[side] ?? []);
  const firsts = present.map(({ first }) => first);
  const extent = { first: Math.min(...firsts), last: Math.max(...present.map(({ last }) => last)) };
  const clamp = (sequence: number): number =>
    Math.max(extent.first, Math.min(extent.last, sequence));
  const [position, move] = usePosition(options, Math.max(...firsts), clamp);
  const { top, selection, isAiming } = position;

  const { rows: all, ...status } = useRows(focus, extents, {
    first: top.sequence - Math.max(MARGIN, lines),
    last: top.sequence + MARGIN + Math.max(lines, isAiming ? SEARCHED_FOR_DELAY : 0),
  });
  const rows = useMemo(
    () => all.filter((row) => showsFlushed || !row.flushed),
    [all, showsFlushed],
  );
  const holds = ({ sequence }: Place): boolean =>
    rows.length > 0 && rows[0].sequence <= sequence && sequence <= rows[rows.length - 1].sequence;
  const at = (index: number): Place => placeOf(rows, Math.max(0, Math.min(rows.length - 1, index)));
  // At the end of the trace, the last screenful stays full.
  const hasEnd = rows.length > 0 && rows[rows.length - 1].sequence >= extent.last;
  const start = Math.min(indexOf(rows, top), hasEnd ? Math.max(0, rows.length - lines) : Infinity);
  const visible = holds(top) ? rows.slice(start, start + lines) : [];
  const selected = selection && holds(selection) ? rows[indexOf(rows, selection)] : undefined;

  useLayoutEffect(() => {
    if (!isAiming || !status.isCurrent || lines === 0 || rows.length === 0) return;
    const index = selection ? indexOf(rows, selection) : range ? mostDelayed(rows, range) : -1;
    if (index >= 0) {
      move({ selection: at(index), top: at(Math.max(start, index - Math.floor(0.7 * lines))) });
    }
  }, [isAiming && position, rows, lines]);

  return {
    ...status,
    extent,
    top: top.sequence,
    visible,
    selected,
    scrollBy: (count) => holds(top) && move({ top: at(start + count) }),
    scrollTo: (sequence) => move({ top: { sequence: clamp(sequence), above: 0 } }),
    select: (row) => move({ selection: at(rows.indexOf(row)) }),
    step(count) {
      if (visible.length === 0) return;
      const index = selected && visible.includes(selected) ? rows.indexOf(selected) + count : start;
      move({ selection: at(index), top: at(Math.max(index - lines + 1, Math.min(start, index))) });
    },
  };
}
