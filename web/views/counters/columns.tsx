import { changeOf, changeText, quantity } from '../../../analysis/review/format.ts';
import { hasChanged, type Note, seenIn } from '../../../analysis/review/notes.ts';
import type { CounterRow } from '../../../analysis/review/queries.ts';
import type { Side } from '../../../analysis/vocabulary/sides.ts';
import { linkColumn, sideColumns, signedColumn } from '../../components/columns.tsx';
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

/** Whether the difference has changed since its newest note. */
export function isFlagged(row: CounterRow, thread: Note[] = []): boolean {
  return thread.length > 0 && hasChanged(thread[0].seen, seenIn(row));
}

export function counterColumns(
  scale: Scale,
  threads: Map<string, Note[]>,
  rows: CounterRow[],
): Column<CounterRow>[] {
  const largest = largestOf(rows.map((row) => row.effect)) || 1;
  const markOf = (row: CounterRow): string => threads.get(row.counter)?.[0].mark ?? '';
  const flagOf = (row: CounterRow): string =>
    isFlagged(row, threads.get(row.counter)) ? ', changed' : '';
  return [
    linkColumn(
      'Counter',
      (row) => row.counter,
      ({ counter }) => linkWith({ counter }),
    ),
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
      value: (row) => markOf(row) + flagOf(row),
      show: (row) =>
        markOf(row) && (
          <span class={flagOf(row) ? 'tag flagged' : 'tag'}>{markOf(row) + flagOf(row)}</span>
        ),
    },
    {
      label: 'Note',
      value: (row) => threads.get(row.counter)?.[0].text ?? '',
      show: (row) => <span class="excerpt muted">{threads.get(row.counter)?.[0].text}</span>,
    },
  ];
}
