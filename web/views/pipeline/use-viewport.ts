import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { AlignedRow } from '../../../analysis/review/pipeline.ts';
import type { Focus, TraceExtent } from '../../../analysis/review/queries.ts';
import type { Sides } from '../../../analysis/vocabulary/sides.ts';
import { amend, integerOption, linkWith } from '../../shell/route.ts';
import { type LoadedRows, useRows } from './use-rows.ts';

/** A line of the diagram: this many lines above a committed instruction, among the flushed. */
interface Place {
  sequence: number;
  above: number;
}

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
  /** How many lines fit. */
  lines: number;
  showsFlushed: boolean;
}

/** Lines shown above an instruction that a link leads to. */
const LEAD = 4;
/** Instructions loaded beyond either edge, so that a scroll finds them there. */
const MARGIN = 64;
const SETTLE_MILLISECONDS = 200;

function indexOf(rows: AlignedRow[], { sequence, above }: Place): number {
  const after = rows.findIndex((row) => row.sequence > sequence);
  return Math.max(0, (after < 0 ? rows.length : after) - 1 - above);
}

function placeOf(rows: AlignedRow[], index: number): Place {
  const { sequence } = rows[index];
  return { sequence, above: indexOf(rows, { sequence, above: 0 }) - index };
}

/** Of the committed instructions in a range, the one at which the candidate differs most. */
function mostDelayed(rows: AlignedRow[], from: number, to: number): AlignedRow | undefined {
  return rows
    .filter(({ flushed, sequence }) => !flushed && sequence >= from && sequence <= to)
    .sort((a, b) => Math.abs(b.delay ?? 0) - Math.abs(a.delay ?? 0))[0];
}

/** What is in sight and selected. It follows the address, and the address follows it once it rests. */
export function useViewport({
  focus,
  extents,
  options,
  lines,
  showsFlushed,
}: ViewportOptions): Viewport {
  const present = Object.values(extents).filter((each) => each !== null);
  const [firsts, lasts] = [present.map(({ first }) => first), present.map(({ last }) => last)];
  const extent = { first: Math.min(...firsts), last: Math.max(...lasts) };
  const clamp = (sequence: number): number =>
    Math.max(extent.first, Math.min(extent.last, sequence));
  const [at, chosen, from, to] = ['at', 'selected', 'from', 'to'].map((name) =>
    integerOption(options[name]),
  );

  const asAddressed = () => {
    const target = chosen ?? from;
    const sequence = clamp(at ?? (target === null ? Math.max(...firsts) : target - LEAD));
    const selection = chosen === null ? null : { sequence: clamp(chosen), above: 0 };
    return {
      address: [at, chosen, from].join(),
      top: { sequence, above: 0 },
      selection,
      hasMoved: false,
    };
  };
  const state = useRef(asAddressed());
  if (state.current.address !== asAddressed().address) state.current = asAddressed();
  const [, redraw] = useState({});
  const change = (changes: { top?: Place; selection?: Place }): void => {
    state.current = { ...state.current, ...changes, hasMoved: true };
    redraw({});
  };
  const { top, selection, hasMoved } = state.current;

  useEffect(() => {
    if (!hasMoved) return undefined;
    const timer = setTimeout(() => {
      state.current.address = [top.sequence, selection?.sequence, from].join();
      amend(linkWith({ at: top.sequence, selected: selection?.sequence }));
    }, SETTLE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [top.sequence, selection?.sequence, hasMoved]);

  const stretch = {
    first: top.sequence - Math.max(MARGIN, lines),
    last: top.sequence + lines + MARGIN,
  };
  const { rows: all, ...status } = useRows(focus, extents, stretch);
  const rows = useMemo(
    () => all.filter((row) => showsFlushed || !row.flushed),
    [all, showsFlushed],
  );
  const holds = ({ sequence }: Place): boolean =>
    rows.length > 0 && rows[0].sequence <= sequence && sequence <= rows[rows.length - 1].sequence;
  const within = (index: number): number => Math.max(0, Math.min(rows.length - 1, index));
  const start = indexOf(rows, top);
  const visible = holds(top) || status.isCurrent ? rows.slice(start, start + lines) : [];
  const selected = selection
    ? holds(selection)
      ? rows[indexOf(rows, selection)]
      : undefined
    : (mostDelayed(visible, from ?? Number.NaN, to ?? Number.NaN) ?? undefined);

  return {
    ...status,
    extent,
    top: top.sequence,
    visible,
    selected,
    scrollBy(count) {
      const now = state.current.top;
      if (holds(now)) change({ top: placeOf(rows, within(indexOf(rows, now) + count)) });
    },
    scrollTo: (sequence) => change({ top: { sequence: clamp(sequence), above: 0 } }),
    select: (row) => change({ selection: placeOf(rows, rows.indexOf(row)) }),
    step(count) {
      if (visible.length === 0) return;
      const index =
        selected && visible.includes(selected) ? within(rows.indexOf(selected) + count) : start;
      const first = Math.max(index - lines + 1, Math.min(start, index));
      change({ selection: placeOf(rows, index), top: placeOf(rows, first) });
    },
  };
}
