import type { VNode } from 'preact';
import { addressText, MISSING, quantity } from '../../../analysis/review/format.ts';
import { type AlignedRow, stageSpans, type TraceRow } from '../../../analysis/review/pipeline.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { TRACE_STAGES, type TraceStage } from '../../../analysis/vocabulary/tables.ts';
import { SIDE_COLOURS, STAGES } from '../../charts/colours.ts';
import { Swatch } from '../../components/legend.tsx';

const TIMED_STAGES = TRACE_STAGES.filter((stage) => stage !== 'end');

function duration(row: TraceRow, stage: TraceStage): string {
  const span = stageSpans(row).find((each) => each.stage === stage);
  return span ? quantity(span.to - span.from) : MISSING;
}

function cellsOf(row: TraceRow | null | undefined): VNode {
  if (!row) return <td colSpan={TIMED_STAGES.length + 4} />;
  return (
    <>
      <td class="code">{`${addressText(row.pc)}  ${row.text}`}</td>
      <td class="code">{addressText(row.address)}</td>
      <td class="number">{quantity(row.fetch)}</td>
      {TIMED_STAGES.map((stage) => (
        <td key={stage} class="number">
          {duration(row, stage)}
        </td>
      ))}
      <td class="number">
        {row.flushed && 'flushed '}
        {quantity(row.end)}
      </td>
    </>
  );
}

/** The selected instruction's cycles in each stage. Its heading is the diagram's legend. */
export function StageDetails({ row }: { row?: AlignedRow }): VNode {
  return (
    <div aria-live="polite">
      <table aria-label="Cycles in each stage">
        <thead>
          <tr>
            <th scope="col">Side</th>
            <th scope="col">
              {row ? 'Instruction' : 'Select an instruction for its cycles in each stage'}
            </th>
            <th scope="col">Address</th>
            <th scope="col" class="number">
              fetched in
            </th>
            {TRACE_STAGES.map((stage) => (
              <th key={stage} scope="col" class="number">
                <Swatch colour={STAGES[stage].colour} /> {STAGES[stage].label}
                {stage === 'end' && ' in'}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {SIDES.map((side) => (
            <tr key={side}>
              <th scope="row">
                <Swatch colour={SIDE_COLOURS[side]} /> {side}
              </th>
              {cellsOf(row?.[side])}
            </tr>
          ))}
        </tbody>
      </table>
      <div class="columns">
        {SIDES.map((side) => (
          <p key={side} class="code muted lines">
            {row?.[side]?.detail && `${side}: ${row[side].detail}`}
          </p>
        ))}
      </div>
    </div>
  );
}
