import { sharedRegion } from '../../analysis/align/region.ts';
import { TRACE_PAGE, type TraceRow } from '../../analysis/review/pipeline.ts';
import type { TraceExtent } from '../../analysis/review/queries.ts';
import type { Side } from '../../analysis/vocabulary/sides.ts';
import { TRACE_STAGES, type TraceStage } from '../../analysis/vocabulary/tables.ts';
import { literal } from '../store/database.ts';
import { loadTrace } from '../store/load-trace.ts';
import type { StoredRun } from '../store/manifest.ts';
import { partsOf, readColumns, readTable, tableSql } from '../store/table-reader.ts';
import type { Review } from './review.ts';

/** A trace in which a page is longer than this is mostly flushed, and the page is cut. */
const MAX_PAGE_ROWS = 100_000;

const known = (value: number): number | null => (Number.isNaN(value) ? null : value);

/** One side's trace of a benchmark, numbered as the candidate numbers its instructions. */
export class SideTrace {
  private constructor(
    private readonly run: StoredRun,
    private readonly benchmark: string,
    private readonly shift: number,
  ) {}

  static async open(review: Review, benchmark: string | undefined, side: Side): Promise<SideTrace> {
    const pair = await review.pair(benchmark);
    const shift = side === 'reference' ? sharedRegion(pair).shift : 0;
    return new SideTrace(review.stored[side], pair[side].benchmark, shift);
  }

  async extent(): Promise<TraceExtent | null> {
    const parts = partsOf(this.run, 'instructions', this.benchmark);
    const ends = tableSql(this.run, 'instructions', [...parts.slice(0, 1), ...parts.slice(-1)]);
    const { first, last } = await readColumns(
      { first: 'DOUBLE', last: 'DOUBLE' },
      `(SELECT min(sequence) AS first, max(sequence) AS last FROM ${ends} WHERE NOT flushed)`,
    );
    if (Number.isNaN(first[0])) return null;
    return { first: first[0] + this.shift, last: last[0] + this.shift };
  }

  async page(page: number): Promise<TraceRow[]> {
    const first = page * TRACE_PAGE - this.shift;
    const range = { first, last: first + TRACE_PAGE - 1, limit: MAX_PAGE_ROWS };
    const trace = await loadTrace(this.run, this.benchmark, range);
    return trace.text.map((text, row) => {
      const stages = TRACE_STAGES.map((stage) => [stage, known(trace[stage][row])]);
      return {
        sequence: trace.sequence[row] + this.shift,
        flushed: trace.flushed[row] === 1,
        pc: known(trace.pc[row]),
        address: known(trace.address[row]),
        text,
        detail: trace.detail?.[row] || null,
        ...(Object.fromEntries(stages) as Record<TraceStage, number | null>),
      };
    });
  }

  /** The next committed instruction whose PC or disassembly matches, going round at the end. */
  async find(text: string, after: number): Promise<number | null> {
    const folded = text.toLowerCase();
    const isAddress = /^0x[\da-f]{1,16}$/.test(folded);
    const matches = isAddress
      ? `pc::DOUBLE = ${Number(folded)}::DOUBLE`
      : `contains(lower(text), ${literal(folded)})`;
    const parts = partsOf(this.run, 'instructions', this.benchmark);
    for (const comparison of ['>', '<=']) {
      const where = `NOT flushed AND sequence ${comparison} ${after - this.shift} AND ${matches}`;
      const { sequence } = await readTable(this.run, 'instructions', { parts, where, limit: 1 });
      if (sequence.length > 0) return sequence[0] + this.shift;
    }
    return null;
  }
}
