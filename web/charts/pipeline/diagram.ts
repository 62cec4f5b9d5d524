import { type AlignedRow, stageSpans } from '../../../analysis/review/pipeline.ts';
import type { TraceExtent } from '../../../analysis/review/queries.ts';
import { SIDES, type Side } from '../../../analysis/vocabulary/sides.ts';
import { signColour } from '../colours.ts';
import { FONT_SIZE, type Shape } from '../shapes.ts';
import { Gutter } from './gutter.ts';
import { axisShapes, type Pane, stageShapes, TICKS_Y } from './pane.ts';

export interface DiagramOptions {
  width: number;
  height: number;
  rowHeight: number;
  /** The sides that have a trace. */
  sides: Side[];
  /** How many times longer the time axis is drawn than fits. */
  stretch: number;
  /** How far along the stretched axis the panes start, from 0 to 1. */
  pan: number;
  /** Sequence numbers to tint. */
  range: TraceExtent | null;
  selected: AlignedRow | undefined;
}

export const HEADING_HEIGHT = 36;
const PANE_GAP = 18;

/** Both panes have one scale, and each starts at the earliest cycle in sight on its own side. */
function panesOf(rows: AlignedRow[], start: number, options: DiagramOptions): Pane[] {
  const { sides, stretch, pan } = options;
  const extents = sides.map((side) => {
    const cycles = rows
      .flatMap((row) => (row[side] ? stageSpans(row[side]) : []))
      .map(({ from }) => from);
    return cycles.length > 0
      ? [Math.min(...cycles), Math.max(...cycles) + 1]
      : [Number.NaN, Number.NaN];
  });
  // A scale that moves in steps keeps still through most of a scroll.
  const longest = Math.max(16, ...extents.map(([first, last]) => last - first || 0));
  const span = 2 ** (Math.ceil(4 * Math.log2(longest)) / 4);
  const width = (options.width - start) / sides.length;
  return sides.map((side, index) => ({
    side,
    left: start + index * width + PANE_GAP,
    right: start + (index + 1) * width,
    origin: extents[index][0] + pan * (span - span / stretch),
    pixelsPerCycle: (stretch * (width - PANE_GAP)) / span,
  }));
}

/** What lies behind a row that is marked or selected. */
function tintShapes(row: AlignedRow, y: number, options: DiagramOptions): Shape[] {
  const { range, width } = options;
  const band = { x: 0, y, width, height: options.rowHeight };
  const shapes: Shape[] = [];
  if (range && row.sequence >= range.first && row.sequence <= range.last) {
    shapes.push({ ...band, colour: 'var(--flagged)', opacity: 0.45 });
    shapes.push({ ...band, colour: signColour(1), width: 3 });
  }
  if (row === options.selected) shapes.push({ ...band, colour: 'var(--accent)', opacity: 0.2 });
  return shapes;
}

/** Instructions down and cycles across, the reference's timeline beside the candidate's. */
export function pipelineDiagram(rows: AlignedRow[], options: DiagramOptions): Shape[] {
  if (rows.length === 0) return [];
  const { height, rowHeight } = options;
  const gutter = new Gutter(rows, options.width);
  const panes = panesOf(rows, gutter.width, options);
  const topOf = (index: number): number => HEADING_HEIGHT + index * rowHeight;
  const shapes = rows.flatMap((row, index) => tintShapes(row, topOf(index), options));
  for (const pane of panes) {
    shapes.push(...axisShapes(pane, height));
    for (const [index, { [pane.side]: row }] of rows.entries()) {
      if (row) shapes.push(...stageShapes(row, pane, topOf(index), rowHeight));
    }
  }
  shapes.push(...gutter.heading(TICKS_Y, panes.length === SIDES.length));
  // Where rows are too low for text, several share a line of it.
  const sharing = Math.ceil((FONT_SIZE + 1) / rowHeight);
  for (let index = 0; index < rows.length && topOf(index + sharing) <= height; index += sharing) {
    shapes.push(...gutter.line(rows.slice(index, index + sharing), topOf(index + sharing / 2)));
  }
  return shapes;
}
