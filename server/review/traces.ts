import { join } from 'node:path';
import { sharedRegion } from '../../analysis/align/region.ts';
import { finite } from '../../analysis/compare/statistics.ts';
import { TRACE_PAGE, type TraceRow } from '../../analysis/review/pipeline.ts';
import type { TraceExtent } from '../../analysis/review/queries.ts';
import type { Side } from '../../analysis/vocabulary/sides.ts';
import { TRACE_STAGES, type TraceStage } from '../../analysis/vocabulary/tables.ts';
import { literal } from '../store/database.ts';
import type { StoredRun } from '../store/manifest.ts';
import type { Part } from '../store/schema.ts';
import { asPattern, partsOf, readColumns, readTable, tableSql } from '../store/table-reader.ts';
import type { Review } from './review.ts';

/** A page with more rows than this is nearly all flushed instructions, and is cut short. */
const MAX_PAGE_ROWS = 100_000;
const BOUNDS = { first: 'DOUBLE', last: 'DOUBLE' } as const;

/** Each file's sequence numbers, from its statistics, so that a jump opens one file of any number. */
async function indexParts(run: StoredRun, parts: Part[]): Promise<(Part & TraceExtent)[]> {
  if (parts.length === 0) return [];
  const paths = parts.map(({ file }) => literal(asPattern(join(run.folder, file))));
  const { file, first, last } = await readColumns(
    { file: 'VARCHAR', ...BOUNDS },
    `(SELECT parse_filename(file_name) AS file,
        min(stats_min_value::BIGINT) AS first, max(stats_max_value::BIGINT) AS last
      FROM parquet_metadata([${paths}]) WHERE path_in_schema = 'sequence' GROUP BY file)`,
  );
  return parts.map((part) => {
    const row = file.indexOf(part.file);
    return { ...part, first: first[row], last: last[row] };
  });
}

/** One side's trace of a benchmark, numbered as the candidate numbers its instructions. */
export class SideTrace {
  private constructor(
    private readonly run: StoredRun,
    private readonly parts: (Part & TraceExtent)[],
    private readonly shift: number,
  ) {}

  static open(review: Review, benchmark: string | undefined, side: Side): Promise<SideTrace> {
    return review.remember(`trace ${side} ${benchmark}`, async () => {
      const pair = await review.pair(benchmark);
      const run = review.stored[side];
      const parts = await indexParts(run, partsOf(run, 'instructions', pair[side].benchmark));
      return new SideTrace(run, parts, side === 'reference' ? sharedRegion(pair).shift : 0);
    });
  }

  /** A trace may end in instructions that never commit, and those do not count. */
  async extent(): Promise<TraceExtent | null> {
    const ends = tableSql(this.run, 'instructions', [
      ...this.parts.slice(0, 1),
      ...this.parts.slice(-2),
    ]);
    const { first, last } = await readColumns(
      BOUNDS,
      `(SELECT min(sequence) AS first, max(sequence) AS last FROM ${ends} WHERE NOT flushed)`,
    );
    if (Number.isNaN(first[0])) return null;
    return { first: first[0] + this.shift, last: last[0] + this.shift };
  }

  async page(page: number): Promise<TraceRow[]> {
    const first = page * TRACE_PAGE - this.shift;
    const last = first + TRACE_PAGE - 1;
    const trace = await readTable(this.run, 'instructions', {
      parts: this.parts.filter((part) => part.first <= last && part.last >= first),
      where: `sequence BETWEEN ${first} AND ${last}`,
      limit: MAX_PAGE_ROWS,
    });
    return trace.text.map((text, row) => {
      const stages = TRACE_STAGES.map((stage) => [stage, finite(trace[stage][row])]);
      return {
        sequence: trace.sequence[row] + this.shift,
        flushed: trace.flushed[row] === 1,
        pc: finite(trace.pc[row]),
        address: finite(trace.address[row]),
        text,
        detail: trace.detail[row] || null,
        ...(Object.fromEntries(stages) as Record<TraceStage, number | null>),
      };
    });
  }

  /** The next committed instruction whose PC or disassembly matches, going round at the end. */
  async find(text: string, after: number): Promise<number | null> {
    const folded = text.toLowerCase();
    const matches = /^0x[\da-f]{1,16}$/.test(folded)
      ? `pc::DOUBLE = ${Number(folded)}::DOUBLE`
      : `contains(lower(text), ${literal(folded)})`;
    for (const comparison of ['>', '<=']) {
      const where = `NOT flushed AND sequence ${comparison} ${after - this.shift} AND ${matches}`;
      const { sequence } = await readTable(this.run, 'instructions', {
        parts: this.parts,
        where,
        limit: 1,
      });
      if (sequence.length > 0) return sequence[0] + this.shift;
    }
    return null;
  }
}
