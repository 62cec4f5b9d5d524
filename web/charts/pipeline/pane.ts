import { quantity } from '../../../analysis/review/format.ts';
import { stageSpans, type TraceRow } from '../../../analysis/review/pipeline.ts';
import type { Side } from '../../../analysis/vocabulary/sides.ts';
import { SIDE_COLOURS, STAGES } from '../colours.ts';
import { FONT_SIZE, MUTED, type Shape, TEXT } from '../shapes.ts';

/** One side's timeline. */
export interface Pane {
  side: Side;
  left: number;
  right: number;
  /** The cycle at `left`; NaN where this side has none of the instructions in sight. */
  origin: number;
  pixelsPerCycle: number;
}

/** The middles of the two lines above the rows. */
const TITLE_Y = 8;
export const TICKS_Y = 26;
/** In pixels. */
const LEAST_TICK_DISTANCE = 64;
const TICK_LABEL_WIDTH = 40;
/** A stage of no length is a notch this wide. */
const NOTCH = 2;

/** The title, and a grid line at every round number of cycles from the first. */
export function axisShapes(pane: Pane, height: number): Shape[] {
  const { side, left, right, origin, pixelsPerCycle } = pane;
  const start = Math.ceil(origin);
  const title = Number.isNaN(start) ? 'not traced here' : `from cycle ${quantity(start)}`;
  const shapes: Shape[] = [
    { x: left, y: TITLE_Y - 5, width: 10, height: 10, colour: SIDE_COLOURS[side] },
    { x: left + 16, y: TITLE_Y, text: `${side}, ${title}`, colour: TEXT },
  ];
  const least = Math.max(1, LEAST_TICK_DISTANCE / pixelsPerCycle);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const place = (cycles: number): number =>
    Math.round(left + (start - origin + cycles) * pixelsPerCycle);
  for (let cycles = 0; place(cycles) <= right - TICK_LABEL_WIDTH; cycles += step) {
    shapes.push(
      { x: place(cycles), y: TICKS_Y - 6, width: 1, height, colour: 'var(--line)' },
      { x: place(cycles) + 4, y: TICKS_Y, text: `+${quantity(cycles)}`, colour: MUTED },
    );
  }
  return shapes;
}

/** One instruction's stages, cut to the pane. */
export function stageShapes(row: TraceRow, pane: Pane, y: number, rowHeight: number): Shape[] {
  const place = (cycle: number): number => pane.left + (cycle - pane.origin) * pane.pixelsPerCycle;
  const inset = rowHeight >= 8 ? Math.round(rowHeight / 7) : 0;
  const bar = { y: y + inset, height: rowHeight - 2 * inset, opacity: row.flushed ? 0.4 : 1 };
  const bars: Shape[] = [];
  const marks: Shape[] = [];
  let notchEnd = Number.NEGATIVE_INFINITY;
  for (const { stage, from, to } of stageSpans(row)) {
    const { colour } = STAGES[stage];
    if (to > from) {
      const x = Math.max(pane.left, place(from));
      const width = Math.min(pane.right, Math.max(place(to), place(from) + 1)) - x;
      if (width > 0) bars.push({ ...bar, x, width, colour });
      continue;
    }
    // Several stages that took no time in one cycle stand side by side.
    const x = Math.max(place(from), notchEnd);
    notchEnd = x + NOTCH;
    if (x < pane.left || x > pane.right) continue;
    const notch = { ...bar, x, width: NOTCH, colour };
    const cross = { x, y: y + rowHeight / 2, text: '×', colour: MUTED };
    if (stage !== 'end') marks.push({ ...notch, y, height: rowHeight });
    else marks.push(row.flushed && rowHeight > FONT_SIZE ? cross : notch);
  }
  return [...bars, ...marks];
}
