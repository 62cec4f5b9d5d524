import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { quantity } from '../../../analysis/review/format.ts';
import { type Marking, markingsOf, type Note } from '../../../analysis/review/notes.ts';
import type { CounterRow, Focus } from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { Search, Switch } from '../../components/controls.tsx';
import { DataTable } from '../../components/data-table.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Headline, Problem } from '../../components/panel.tsx';
import { type Query, useQuery, useRefresh } from '../../data/use-query.ts';
import { go, linkWith, oneOf } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';
import { counterColumns, SCALES } from './columns.tsx';
import { Heat } from './heat.tsx';
import { Review } from './review.tsx';

/** Changes below this are left out of the count in the headline. */
const NOTABLE = 0.02;

function Answer({ rows, markings }: { rows: CounterRow[]; markings: Map<string, Marking> }): VNode {
  const shared = rows.filter((row) => row.reference !== null && row.candidate !== null);
  const differing = shared.filter((row) =>
    row.change === null ? row.reference !== row.candidate : Math.abs(row.change) >= NOTABLE,
  );
  const oneSided = rows.length - shared.length;
  const flagged = [...markings.values()].filter(({ isChanged }) => isChanged).length;
  const title = `${quantity(differing.length)} of ${counted(shared.length, 'shared counter')} differ by ${100 * NOTABLE}% or more`;
  return (
    <Headline title={title}>
      {oneSided > 0 && `${quantity(oneSided)} more are on one side only. `}
      {markings.size > 0 ? `${counted(markings.size, 'counter')} marked` : 'None is marked yet'}
      {flagged > 0 && <strong>, of which {quantity(flagged)} changed since</strong>}.
    </Headline>
  );
}

function Differences(props: ViewProps & { rows: CounterRow[]; notes: Query<Note[]> }): VNode {
  const { rows, notes, options, compared } = props;
  // A lone benchmark is the whole suite, under whatever name.
  const focus: Focus = useQuery('errors', compared).value?.length === 1 ? compared : props.focus;
  const markings = useMemo(
    () => markingsOf(notes.value ?? [], rows, focus.benchmark ?? null),
    [notes.value, rows, focus.benchmark],
  );
  const scale = oneOf(options.scale, ['kilo', 'absolute', 'cycle']);
  const show = oneOf(options.show, ['table', 'marked', 'heat']);
  const matches = matcher(options.search);
  const found = rows.filter(
    (row) => matches(row.counter) && (show !== 'marked' || markings.has(row.counter)),
  );
  const chosen = rows.find((row) => row.counter === options.counter) ?? found[0];
  return (
    <>
      <Answer rows={rows} markings={markings} />
      <Problem message={notes.error ?? null} />
      <div class="row">
        <Switch
          label="What to show"
          choices={{ table: 'All counters', marked: 'Marked', heat: 'Heat map' }}
          value={show}
          onChange={(value) => go(linkWith({ show: value }))}
        />
        {show !== 'heat' && (
          <Switch
            label="Scale"
            choices={SCALES}
            value={scale}
            onChange={(value) => go(linkWith({ scale: value }))}
          />
        )}
        <Search label="Search counters" value={options.search} />
      </div>
      {show === 'heat' ? (
        <Heat compared={compared} search={options.search} />
      ) : (
        <div class="columns side-panel">
          <DataTable
            title="Counter differences"
            hint="largest effect first"
            height="tall"
            columns={counterColumns(scale, markings, rows)}
            rows={found}
            selected={chosen}
            empty={show === 'marked' ? 'No counter here has been marked.' : 'No counter matches.'}
          />
          {chosen && <Review key={chosen.counter} row={chosen} focus={focus} notes={notes} />}
        </div>
      )}
    </>
  );
}

export function CountersView(props: ViewProps): VNode {
  const notes = useQuery('notes', { reference: props.compared.reference });
  useRefresh(notes);
  return (
    <Loaded query={useQuery('counters', props.focus)} doing="Comparing the counters">
      {(rows) => <Differences {...props} rows={rows} notes={notes} />}
    </Loaded>
  );
}
