import type { VNode } from 'preact';
import { changeOf, changeText, quantity } from '../../../analysis/review/format.ts';
import { type Marking, markText } from '../../../analysis/review/notes.ts';
import type { CounterRow } from '../../../analysis/review/queries.ts';
import type { Side } from '../../../analysis/vocabulary/sides.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { sideColumns, signedColumn } from '../../components/columns.tsx';
import type { Column } from '../../components/data-table.tsx';
import { largestOf } from '../../components/signed.tsx';
import { linkWith } from '../../shell/route.ts';

export const SCALES = { absolute: 'Absolute', kilo: 'Per kilo-instruction', cycle: 'Per cycle' };
type Scale = keyof typeof SCALES;

/** A metric is a ratio already, and stays as it is. */
function scaled(row: CounterRow, side: Side, scale: Scale): number | null {
  if (scale === 'absolute' || row.kind === 'metric') return row[side];
  return row[scale === 'kilo' ? (`${side}PerKilo` as const) : (`${side}PerCycle` as const)];
}

function Name({ counter, lacking }: CounterRow): VNode {
  return (
    <>
      <a href={linkWith({ counter })}>{counter}</a>{' '}
      {lacking ? <span class="tag">missing in {counted(lacking, 'benchmark')}</span> : null}
    </>
  );
}

function MarkTag({ marking }: { marking?: Marking }): VNode | undefined {
  return (
    marking && <span class={marking.isChanged ? 'tag flagged' : 'tag'}>{markText(marking)}</span>
  );
}

export function counterColumns(
  scale: Scale,
  markings: Map<string, Marking>,
  rows: CounterRow[],
): Column<CounterRow>[] {
  const largest = largestOf(rows.map((row) => row.effect)) || 1;
  const noteOn = (row: CounterRow): string => markings.get(row.counter)?.note.text ?? '';
  return [
    {
      label: 'Counter',
      kind: 'name',
      value: (row) => row.counter,
      show: (row) => <Name {...row} />,
    },
    ...sideColumns<CounterRow>(
      '',
      (row, side) => scaled(row, side, scale),
      (value) => (value === null ? 'missing' : quantity(value)),
    ),
    signedColumn(
      'Change',
      (row) => changeOf(scaled(row, 'reference', scale), scaled(row, 'candidate', scale)),
      changeText,
    ),
    {
      label: 'Effect',
      kind: 'number',
      value: (row) => row.effect,
      show: ({ effect }) => (
        <span class="meter muted" role="img" aria-label={quantity(effect)} title={quantity(effect)}>
          <span style={{ left: 0, width: `${(100 * effect) / largest}%` }} />
        </span>
      ),
    },
    {
      label: 'Mark',
      value: ({ counter }) => {
        const marking = markings.get(counter);
        return marking ? markText(marking) : '';
      },
      show: ({ counter }) => <MarkTag marking={markings.get(counter)} />,
    },
    {
      label: 'Note',
      value: noteOn,
      show: (row) => <span class="excerpt muted">{noteOn(row)}</span>,
    },
  ];
}
