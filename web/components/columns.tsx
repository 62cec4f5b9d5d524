import { quantity } from '../../analysis/review/format.ts';
import { SIDES, type Side } from '../../analysis/vocabulary/sides.ts';
import type { Column } from './data-table.tsx';
import { SIDE_LABELS } from './side-pickers.tsx';
import { largestOf, Signed } from './signed.tsx';

type Format = (value: number | null, plus?: string) => string;

export function numberColumn<Row>(
  label: string,
  value: (row: Row) => number | null,
  format: Format = quantity,
): Column<Row> {
  return { label, kind: 'number', value, show: (row) => format(value(row)) };
}

/** One quantity for the reference and for the candidate. */
export function sideColumns<Row>(
  unit: string,
  value: (row: Row, side: Side) => number | null,
  format?: Format,
): Column<Row>[] {
  return SIDES.map((side) =>
    numberColumn(`${SIDE_LABELS[side]} ${unit}`.trim(), (row) => value(row, side), format),
  );
}

/** A difference, with bars to the scale of the largest among `rows`. */
export function signedColumn<Row>(
  label: string,
  value: (row: Row) => number | null,
  format: Format,
  rows?: Row[],
): Column<Row> {
  const largest = rows && largestOf(rows.map(value));
  const show = (row: Row) => <Signed value={value(row)} format={format} largest={largest} />;
  return { label, kind: 'number', value, show };
}

export function linkColumn<Row>(
  label: string,
  value: (row: Row) => string,
  link: (row: Row) => string,
): Column<Row> {
  return {
    label,
    kind: 'name',
    value,
    show: (row) => value(row) && <a href={link(row)}>{value(row)}</a>,
  };
}
