import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { quantity } from '../../../analysis/review/format.ts';
import { SQL_LIMITS, type SqlAnswer } from '../../../analysis/review/queries.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { type Column, DataTable } from '../../components/data-table.tsx';
import { Headline, Panel, Problem } from '../../components/panel.tsx';
import { send } from '../../data/source.ts';
import { useAction } from '../../data/use-action.ts';
import { go, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';

type Row = SqlAnswer['rows'][number];

const EXAMPLES = {
  'CPI of every benchmark':
    'SELECT run, benchmark, cycles, instructions, round(cpi, 3) AS cpi\nFROM benchmarks\nORDER BY run, cpi DESC',
  'Most mispredictions':
    "SELECT run, benchmark, value\nFROM counters\nWHERE counter = 'branch.mispredicts'\nORDER BY value DESC",
  'Tables and columns':
    'SELECT table_name AS "table", string_agg(column_name, \', \' ORDER BY ordinal_position) AS columns\nFROM information_schema.columns\nGROUP BY ALL ORDER BY 1',
};

function columnsOf({ columns, rows }: SqlAnswer): Column<Row>[] {
  return columns.map((label, index) => ({
    label,
    kind: rows.some((row) => typeof row[index] === 'number') ? 'number' : 'prose',
    value: (row) => row[index],
    show: (row) => (row[index] === null ? <span class="muted">null</span> : String(row[index])),
  }));
}

export function SqlView({ options }: ViewProps): VNode {
  const asked = options.query ?? EXAMPLES['CPI of every benchmark'];
  const [text, setText] = useState(asked);
  const [answer, setAnswer] = useState<SqlAnswer | null>(null);
  const { isBusy, error, perform } = useAction();
  const execute = (): void => {
    setAnswer(null);
    perform(async () => setAnswer(await send('POST', 'sql', { query: asked })));
  };
  useLayoutEffect(() => {
    setText(asked);
    execute();
  }, [asked]);
  const submit = (): void => (text === asked ? execute() : go(linkWith({ query: text })));

  return (
    <>
      <Headline title="Ask the workspace">
        DuckDB SQL, read-only, for at most {SQL_LIMITS.seconds} seconds and{' '}
        {quantity(SQL_LIMITS.rows)} rows.
      </Headline>
      <Panel title="Query" hint="Ctrl+Enter runs it">
        <textarea
          class="code"
          aria-label="Query"
          rows={5}
          spellcheck={false}
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
          onKeyDown={(event) =>
            event.key === 'Enter' && (event.ctrlKey || event.metaKey) && submit()
          }
        />
        <div class="row">
          <button
            type="button"
            class="primary"
            aria-busy={isBusy}
            disabled={isBusy}
            onClick={submit}
          >
            {isBusy ? 'Running…' : 'Run'}
          </button>
          <span class="muted">Examples:</span>
          {Object.entries(EXAMPLES).map(([label, query]) => (
            <a key={label} href={linkWith({ query })}>
              {label}
            </a>
          ))}
        </div>
        <Problem message={error} />
      </Panel>
      {answer && (
        <DataTable
          title="Result"
          hint={`${answer.truncated ? 'the first ' : ''}${counted(answer.rows.length, 'row')}`}
          height="tall"
          columns={columnsOf(answer)}
          rows={answer.rows}
        />
      )}
    </>
  );
}
