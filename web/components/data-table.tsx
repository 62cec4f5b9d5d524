import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { MISSING, quantity } from '../../analysis/review/format.ts';
import { type Cell, spreadsheetCsv } from '../data/csv.ts';
import { DownloadButton } from './controls.tsx';
import { Panel } from './panel.tsx';

export interface Column<Row> {
  label: string;
  /** What is sorted and downloaded. */
  value: (row: Row) => Cell;
  /** What is shown, where that is more than the value. */
  show?: (row: Row) => ComponentChildren;
  /** A name or a value wraps anywhere, prose between words, and the others never. */
  kind?: 'number' | 'name' | 'value' | 'prose' | 'code';
}

interface DataTableProps<Row> {
  title: string;
  hint?: ComponentChildren;
  actions?: ComponentChildren;
  columns: Column<Row>[];
  rows: Row[];
  /** Rows whose order is their meaning cannot be sorted. */
  fixedOrder?: boolean;
  height?: 'brief' | 'short' | 'tall' | 'full';
  /** The row to highlight and bring into sight. */
  selected?: Row;
  /** What to say when there are no rows. */
  empty?: string;
}

interface Order {
  column: number;
  direction: 'ascending' | 'descending';
}

/** More are added as the table is scrolled to within this many pixels of an end. */
const ROWS_AT_FIRST = 60;
const SCROLL_MARGIN = 300;
const collator = new Intl.Collator('en', { numeric: true });

/** Missing values come last in either direction. */
function sorted<Row>(rows: Row[], { value }: Column<Row>, { direction }: Order): Row[] {
  const sign = direction === 'ascending' ? 1 : -1;
  return rows.toSorted((first, second) => {
    const [a, b] = [value(first) ?? null, value(second) ?? null];
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    if (typeof a === 'number' && typeof b === 'number') return sign * (a - b);
    return sign * collator.compare(String(a), String(b));
  });
}

function plain(cell: Cell): string {
  return typeof cell === 'number' ? quantity(cell) : String(cell ?? MISSING);
}

/** Scrolls the table alone, and leaves the page where it is. */
function revealSelected(scroller: HTMLElement | null): void {
  const row = scroller?.querySelector<HTMLElement>('.selected');
  if (!scroller || !row) return;
  const place = row.offsetTop - scroller.scrollTop;
  if (place >= row.offsetHeight && place + row.offsetHeight <= scroller.clientHeight) return;
  scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
}

/** A table in a panel, which sorts by any column and downloads as CSV. */
export function DataTable<Row>(props: DataTableProps<Row>): VNode {
  const { title, columns } = props;
  const [order, setOrder] = useState<Order | null>(null);
  const [wanted, setWanted] = useState(ROWS_AT_FIRST);
  const scroller = useRef<HTMLDivElement>(null);
  const rows = useMemo(
    () =>
      order && columns[order.column]
        ? sorted(props.rows, columns[order.column], order)
        : props.rows,
    [props.rows, columns, order],
  );

  // The rows from the top, or those around the selected one where that lies further down.
  const place = rows.indexOf(props.selected as Row);
  const first = place < wanted ? 0 : place - wanted / 2;
  const shown = rows.slice(first, first + wanted);
  useEffect(() => revealSelected(scroller.current), [props.selected]);

  const showMore = (): void => setWanted(wanted * 3);
  const extend = ({ scrollTop, scrollHeight, clientHeight }: HTMLElement): void => {
    const needsEarlier = first > 0 && scrollTop < SCROLL_MARGIN;
    const needsLater =
      first + wanted < rows.length && scrollHeight - scrollTop - clientHeight < SCROLL_MARGIN;
    if (needsEarlier || needsLater) showMore();
  };

  const asFile = (): string => {
    const cells = rows.map((row) => columns.map(({ value }) => value(row)));
    return spreadsheetCsv([columns.map(({ label }) => label), ...cells]);
  };
  const saveButton = <DownloadButton title={title} format="csv" content={asFile} />;
  const heading = ({ label, kind }: Column<Row>, column: number): VNode => {
    const current = order?.column === column ? order.direction : undefined;
    const descends = current ? current === 'ascending' : kind === 'number';
    const sort = (): void => setOrder({ column, direction: descends ? 'descending' : 'ascending' });
    return (
      <th key={column} scope="col" class={kind === 'number' ? kind : undefined} aria-sort={current}>
        {props.fixedOrder ? (
          label
        ) : (
          <button type="button" onClick={sort}>
            {label}
            {current && (current === 'ascending' ? ' ↑' : ' ↓')}
          </button>
        )}
      </th>
    );
  };

  return (
    <Panel title={title} hint={props.hint} actions={[props.actions, saveButton]}>
      <div
        ref={scroller}
        onScroll={(event) => extend(event.currentTarget)}
        class={`scroller ${props.height ?? ''}`}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        tabIndex={0}
      >
        <table aria-label={title}>
          <thead>
            <tr>{columns.map(heading)}</tr>
          </thead>
          <tbody>
            {shown.map((row, index) => (
              <tr key={first + index} class={row === props.selected ? 'selected' : undefined}>
                {columns.map(({ value, show, kind }, column) => (
                  <td key={column} class={kind}>
                    {show ? show(row) : plain(value(row))}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
        {rows.length === 0 && <p class="state">{props.empty ?? 'No rows.'}</p>}
        {rows.length > shown.length && (
          <button type="button" class="quiet" onClick={showMore}>
            Show more ({quantity(shown.length)} of {quantity(rows.length)} shown)
          </button>
        )}
      </div>
    </Panel>
  );
}
