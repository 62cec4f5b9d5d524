import { useState } from 'preact/hooks';
import { amend, integerOption, linkWith } from '../../shell/route.ts';

export interface Zoom {
  rowHeight: number;
  /** How many times longer the time axis is than fits, and how far along it the panes start. */
  stretch: number;
  pan: number;
  /** By steps: 1 is in, −1 is out. */
  zoomRows: (steps: number) => void;
  zoomTime: (steps: number) => void;
  /** By a share of a pane's width. */
  panBy: (share: number) => void;
}

const ROW_HEIGHTS = [2, 3, 5, 8, 12, 15, 20];
const USUAL_ROWS = 5;
const MAX_DOUBLINGS = 8;

const clamp = (value: number, most: number): number => Math.max(0, Math.min(most, value));

export function useZoom(options: Record<string, string>): Zoom {
  const rows = clamp(integerOption(options.rows) ?? USUAL_ROWS, ROW_HEIGHTS.length - 1);
  const doublings = clamp(integerOption(options.time) ?? 0, MAX_DOUBLINGS);
  const stretch = 2 ** doublings;
  const [pan, setPan] = useState(0);
  return {
    rowHeight: ROW_HEIGHTS[rows],
    stretch,
    pan,
    zoomRows: (steps) =>
      steps && amend(linkWith({ rows: clamp(rows + steps, ROW_HEIGHTS.length - 1) })),
    zoomTime: (steps) => amend(linkWith({ time: clamp(doublings + steps, MAX_DOUBLINGS) })),
    panBy: (share) => stretch > 1 && setPan((last) => clamp(last + share / (stretch - 1), 1)),
  };
}
