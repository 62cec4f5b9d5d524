import { sumBy } from '../../../analysis/compare/statistics.ts';
import { addressText, quantity, shortened } from '../../../analysis/review/format.ts';
import type { AlignedRow, TraceRow } from '../../../analysis/review/pipeline.ts';
import { signColour } from '../colours.ts';
import { CHARACTER, type Label, MUTED, TEXT } from '../shapes.ts';

const DELAY_LENGTH = 8;

const instructionOf = (row: AlignedRow): TraceRow => (row.candidate ?? row.reference) as TraceRow;

/** The columns of text to the left of the timelines: sequence number, PC, disassembly and delay. */
export class Gutter {
  readonly width: number;
  /** In characters. */
  private readonly sequenceEnd: number;
  private readonly pcEnd: number;
  private readonly textLength: number;

  constructor(rows: AlignedRow[], diagramWidth: number) {
    const pcLength = Math.max(...rows.map((row) => addressText(instructionOf(row).pc).length));
    this.sequenceEnd = 1 + Math.max(5, quantity(rows.at(-1)?.sequence).length);
    this.pcEnd = this.sequenceEnd + 2 + pcLength;
    this.textLength = diagramWidth > 1100 ? 26 : 16;
    this.width = (this.pcEnd + this.textLength + DELAY_LENGTH) * CHARACTER;
  }

  heading(y: number, hasDelays: boolean): Label[] {
    return [
      this.instruction(y, 'instruction', MUTED),
      this.delay(y, hasDelays ? 'delay' : '', MUTED),
    ];
  }

  /** One line of text for some rows: the first one's instruction, and the delay of all. */
  line(rows: AlignedRow[], y: number): Label[] {
    const [{ sequence, flushed, reference, candidate }] = rows;
    const { pc, text } = instructionOf(rows[0]);
    const partWays = reference && candidate && reference.pc !== candidate.pc;
    const delay = sumBy(rows, (row) => row.delay ?? 0);
    const endingAt = (column: number, text: string, colour = MUTED): Label => ({
      x: column * CHARACTER,
      y,
      text,
      colour,
      align: 'end',
    });
    return [
      endingAt(this.sequenceEnd, flushed ? '×' : quantity(sequence)),
      partWays
        ? endingAt(this.pcEnd, `≠${addressText(pc)}`, signColour(1))
        : endingAt(this.pcEnd, addressText(pc)),
      this.instruction(y, shortened(text, this.textLength), flushed ? MUTED : TEXT),
      this.delay(y, delay ? quantity(delay, '+') : '', signColour(delay)),
    ];
  }

  private instruction(y: number, text: string, colour: string): Label {
    return { x: (this.pcEnd + 2) * CHARACTER, y, text, colour };
  }

  private delay(y: number, text: string, colour: string): Label {
    return { x: this.width, y, text, colour, align: 'end' };
  }
}
