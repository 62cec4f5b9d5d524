import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { amend, integerOption, linkWith } from '../../shell/route.ts';

/** A line of the diagram: this many lines above a committed instruction, among the flushed. */
export interface Place {
  sequence: number;
  above: number;
}

export interface Position {
  top: Place;
  selection: Place | null;
  /** A link names an instruction or a range, which is yet to be found among the lines. */
  isAiming: boolean;
}

/** Instructions shown above the one that a link leads to. */
const LEAD = 4;
const SETTLE_MILLISECONDS = 200;

/**
 * Where the diagram stands. It follows the address at once, and the address follows it once it
 * has come to rest, since browsers refuse a new address for every line of a scroll.
 */
export function usePosition(
  options: Record<string, string>,
  start: number,
  clamp: (sequence: number) => number,
): [Position, (changes: Partial<Position>) => void] {
  const [at, selected, from] = ['at', 'selected', 'from'].map((name) =>
    integerOption(options[name]),
  );
  const place = (sequence: number): Place => ({ sequence: clamp(sequence), above: 0 });
  const target = selected ?? from;
  const addressed = {
    address: [at, selected, from].join(),
    top: place(at ?? (target === null ? start : target - LEAD)),
    selection: selected === null ? null : place(selected),
    isAiming: at === null && target !== null,
    hasMoved: false,
  };
  const state = useRef(addressed);
  if (state.current.address !== addressed.address) state.current = addressed;
  const { top, selection, hasMoved } = state.current;

  useLayoutEffect(() => {
    if (!hasMoved) return undefined;
    const timer = setTimeout(() => {
      state.current.address = [top.sequence, selection?.sequence, from].join();
      amend(linkWith({ at: top.sequence, selected: selection?.sequence }));
    }, SETTLE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [top.sequence, selection?.sequence, hasMoved]);

  const [, redraw] = useState({});
  const move = (changes: Partial<Position>): void => {
    state.current = { ...state.current, ...changes, isAiming: false, hasMoved: true };
    redraw({});
  };
  return [state.current, move];
}
