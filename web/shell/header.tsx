import type { VNode } from 'preact';
import { percent } from '../../analysis/review/format.ts';
import { SidePickers } from '../components/side-pickers.tsx';
import { useQuery } from '../data/use-query.ts';
import type { ViewProps } from '../views/props.ts';
import { go, linkTo, linkWith } from './route.ts';
import { chooseTheme, useTheme } from './theme.ts';
import { VIEWS, type View } from './views.ts';

function BenchmarkPicker({ view, compared, focus }: ViewProps & { view: View }): VNode {
  const rows = useQuery('errors', compared).value ?? [];
  const chosen = focus.benchmark ?? '';
  return (
    <label>
      <span class="muted">Benchmark</span>
      <select
        value={chosen}
        onChange={(event) => go(linkTo(view.name, { benchmark: event.currentTarget.value }))}
      >
        {view.scope === 'suite' && <option value="">all benchmarks</option>}
        {chosen && !rows.some((row) => row.benchmark === chosen) && <option>{chosen}</option>}
        {rows.map(({ benchmark, error }) => (
          <option key={benchmark} value={benchmark}>
            {benchmark} ({percent(error, '+')})
          </option>
        ))}
      </select>
    </label>
  );
}

function Choices(props: ViewProps & { view: View }): VNode {
  const { view, compared, runs } = props;
  const hasBenchmarks = view.scope !== 'runs' && compared.reference && compared.candidate;
  return (
    <div class="bar choices">
      <SidePickers
        names={runs.value?.map((run) => run.name) ?? []}
        chosen={compared}
        onChange={(sides) => {
          const keepsBenchmark = hasBenchmarks && sides.reference === compared.reference;
          go(linkWith({ ...sides, ...(!keepsBenchmark && { benchmark: null }) }));
        }}
      />
      {hasBenchmarks && <BenchmarkPicker {...props} />}
    </div>
  );
}

const isOfWorkspace = (index: number): boolean => VIEWS[index].scope === 'workspace';
const startsGroup = (index: number): boolean =>
  index > 0 && isOfWorkspace(index) !== isOfWorkspace(index - 1);

export function Header({ view, ...props }: ViewProps & { view?: View }): VNode {
  const other = useTheme() === 'dark' ? 'light' : 'dark';
  return (
    <header>
      <div class="bar">
        <span class="brand">
          <svg width="16" height="16" aria-hidden="true">
            <path d="M7.3 0h1.4v6l3.3 3-4 7-4-7 3.3-3z" fill="var(--candidate)" />
          </svg>
          Plumbline
        </span>
        <nav class="views" aria-label="Views">
          {VIEWS.map(({ name, label }, index) => (
            <a
              key={name}
              class={startsGroup(index) ? 'apart' : undefined}
              href={linkTo(name)}
              aria-current={name === view?.name ? 'page' : undefined}
            >
              {label}
            </a>
          ))}
        </nav>
        <button type="button" class="quiet" onClick={() => chooseTheme(other)}>
          {other === 'dark' ? 'Dark theme' : 'Light theme'}
        </button>
      </div>
      {view && view.scope !== 'workspace' && <Choices view={view} {...props} />}
    </header>
  );
}
