import { hex, quantity, shortened } from '../../analysis/review/format.ts';
import { type AlignedRow, stageSpans, type TraceRow } from '../../analysis/review/pipeline.ts';
import type { TraceExtent } from '../../analysis/review/queries.ts';
import { SIDES, type Side } from '../../analysis/vocabulary/sides.ts';
import { SIDE_COLOURS, STAGES, signColour } from './colours.ts';
import { CHARACTER, FONT_SIZE, type Shape } from './shapes.ts';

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

/** One side's timeline. */
interface Pane {
  side: Side;
  left: number;
  right: number;
  /** The cycle at `left`; NaN where this side has none of the instructions in sight. */
  origin: number;
  pixelsPerCycle: number;
}

export const HEADING_HEIGHT = 36;
const PANE_GAP = 18;
/** A stage of no length is a notch this wide. */
const NOTCH = 2;
const [TEXT, MUTED] = ['var(--text)', 'var(--muted)'];

const instructionOf = (row: AlignedRow): TraceRow => (row.candidate ?? row.reference) as TraceRow;

/** The right edges of the sequence, PC, disassembly and delay columns. */
function gutterColumns(rows: AlignedRow[], width: number): number[] {
  const digits = Math.max(5, quantity(rows.at(-1)?.sequence).length);
  const pcLength = Math.max(...rows.map((row) => hex(instructionOf(row).pc).length));
  const lengths = [digits + 1, pcLength + 2, width > 1100 ? 28 : 18, 6];
  return lengths.map((_, last) => lengths.slice(0, last + 1).reduce((a, b) => a + b) * CHARACTER);
}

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

function axisShapes({ side, left, right, origin, pixelsPerCycle }: Pane, height: number): Shape[] {
  const least = Math.max(1, 64 / pixelsPerCycle);
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const start = Math.ceil(origin);
  const shapes: Shape[] = [
    { x: left, y: 3, width: 10, height: 10, colour: SIDE_COLOURS[side] },
    {
      x: left + 16,
      y: 8,
      text: `${side}, ${Number.isNaN(start) ? 'not traced here' : `from cycle ${quantity(start)}`}`,
      colour: TEXT,
    },
  ];
  for (let cycles = 0; ; cycles += step) {
    const x = Math.round(left + (start - origin + cycles) * pixelsPerCycle);
    if (!(x <= right - 40)) return shapes;
    shapes.push(
      { x, y: 20, width: 1, height: height - 20, colour: 'var(--line)' },
      { x: x + 4, y: 26, text: `+${quantity(cycles)}`, colour: MUTED },
    );
  }
}

function stageShapes(row: TraceRow, pane: Pane, y: number, rowHeight: number): Shape[] {
  const place = (cycle: number): number => pane.left + (cycle - pane.origin) * pane.pixelsPerCycle;
  const inset = rowHeight >= 8 ? Math.round(rowHeight / 7) : 0;
  const bar = { y: y + inset, height: rowHeight - 2 * inset, opacity: row.flushed ? 0.4 : 1 };
  const [bars, marks]: Shape[][] = [[], []];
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
    if (stage !== 'end') marks.push({ ...bar, y, height: rowHeight, x, width: NOTCH, colour });
    else if (!row.flushed) marks.push({ ...bar, x, width: NOTCH, colour });
    else if (rowHeight > FONT_SIZE)
      marks.push({ x, y: y + rowHeight / 2, text: '×', colour: MUTED });
  }
  return [...bars, ...marks];
}

/** The text for some rows: the first one's instruction, and the delay of all. */
function gutterShapes(rows: AlignedRow[], columns: number[], y: number): Shape[] {
  const [row] = rows;
  const delay = rows.reduce((total, each) => total + (each.delay ?? 0), 0);
  const { pc, text } = instructionOf(row);
  const room = Math.round((columns[2] - columns[1]) / CHARACTER) - 2;
  const partWays = row.reference && row.candidate && row.reference.pc !== row.candidate.pc;
  const shapes: Shape[] = [
    {
      x: columns[0],
      y,
      align: 'end',
      colour: MUTED,
      text: row.flushed ? '×' : quantity(row.sequence),
    },
    {
      x: columns[1],
      y,
      align: 'end',
      colour: partWays ? signColour(1) : MUTED,
      text: `${partWays ? '≠' : ''}${hex(pc)}`,
    },
    {
      x: columns[1] + 2 * CHARACTER,
      y,
      colour: row.flushed ? MUTED : TEXT,
      text: shortened(text, room),
    },
  ];
  if (delay) {
    shapes.push({
      x: columns[3],
      y,
      align: 'end',
      colour: signColour(delay),
      text: quantity(delay, '+'),
    });
  }
  return shapes;
}

/** Instructions down and cycles across, the reference's timeline beside the candidate's. */
export function pipelineDiagram(rows: AlignedRow[], options: DiagramOptions): Shape[] {
  if (rows.length === 0) return [];
  const { width, height, rowHeight, range } = options;
  const columns = gutterColumns(rows, width);
  const panes = panesOf(rows, columns[3], options);
  const topOf = (index: number): number => HEADING_HEIGHT + index * rowHeight;
  const tints = rows.flatMap((row, index): Shape[] => {
    const isInRange = range && row.sequence >= range.first && row.sequence <= range.last;
    const band = { x: 0, y: topOf(index), height: rowHeight };
    return [
      ...(row === options.selected
        ? [{ ...band, width, colour: 'var(--accent)', opacity: 0.2 }]
        : []),
      ...(isInRange
        ? [
            { ...band, width: 3, colour: signColour(1) },
            { ...band, width, colour: 'var(--flagged)', opacity: 0.45 },
          ]
        : []),
    ].reverse();
  });
  // Where rows are too low for text, only every so many have it.
  const labelEvery = Math.ceil((FONT_SIZE + 1) / rowHeight);
  const lines = rows.flatMap((row, index) => [
    ...(index % labelEvery === 0 && topOf(index + labelEvery) <= height
      ? gutterShapes(rows.slice(index, index + labelEvery), columns, topOf(index + labelEvery / 2))
      : []),
    ...panes.flatMap((pane) => {
      const own = row[pane.side];
      return own ? stageShapes(own, pane, topOf(index), rowHeight) : [];
    }),
  ]);
  const headings: Shape[] = [
    { x: columns[1] + 2 * CHARACTER, y: 26, text: 'instruction', colour: MUTED },
  ];
  if (panes.length === SIDES.length) {
    headings.push({ x: columns[3], y: 26, align: 'end', text: 'delay', colour: MUTED });
  }
  return [...tints, ...panes.flatMap((pane) => axisShapes(pane, height)), ...headings, ...lines];
}
