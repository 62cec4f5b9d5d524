import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import type { RunRow } from '../../analysis/review/queries.ts';
import { Loaded } from '../components/loaded.tsx';
import { Empty, Problem } from '../components/panel.tsx';
import { forgetAnswers } from '../data/source.ts';
import { useQuery, useRefresh } from '../data/use-query.ts';
import type { ViewProps } from '../views/props.ts';
import { Header } from './header.tsx';
import { amend, linkTo, linkWith, useRoute } from './route.ts';
import { VIEWS, type View } from './views.ts';

/** An address without a view leads to the latest comparison, or else to the runs. */
function Start(): VNode {
  const latest = useQuery('latest', {});
  useEffect(() => {
    if (latest.value !== undefined) {
      amend(linkTo(latest.value ? 'overview' : 'runs', { ...latest.value }));
    }
  }, [latest.value]);
  return <Loaded query={latest} doing="Opening the workspace" />;
}

/** A view of one benchmark starts at the worst. */
function WorstBenchmark({ compared }: ViewProps): VNode {
  const errors = useQuery('errors', compared);
  useEffect(() => {
    if (errors.value) amend(linkWith({ benchmark: errors.value[0].benchmark }));
  }, [errors.value]);
  return <Loaded query={errors} doing="Comparing the runs" />;
}

function Content({ view, ...props }: ViewProps & { view?: View }): VNode {
  const [error] = useErrorBoundary();
  if (error) return <Problem message={`This view could not be drawn: ${error.message}`} />;
  if (!view) return <Empty title="There is no such view.">Choose one above.</Empty>;
  if (view.scope !== 'workspace' && !(props.compared.reference && props.compared.candidate)) {
    return (
      <Empty title="Choose a reference and a candidate.">
        Pick them above, or import some under <a href={linkTo('runs')}>Runs</a>.
      </Empty>
    );
  }
  if (view.scope === 'benchmark' && !props.focus.benchmark) return <WorstBenchmark {...props} />;
  return <view.Body {...props} />;
}

/** A name can move to a newer run, so all that was said of the old one is then forgotten. */
function useGeneration(runs: RunRow[] = [], names: string[]): string {
  const known = useRef('');
  const all = runs.map(({ name, created }) => name + created).join();
  if (known.current && known.current !== all) forgetAnswers();
  known.current = all;
  return names.map((name) => name + runs.find((run) => run.name === name)?.created).join();
}

export function App(): VNode {
  const { view: name, options } = useRoute();
  const view = VIEWS.find((known) => known.name === name);
  const runs = useQuery('runs', {});
  useRefresh(runs);
  const compared = { reference: options.reference ?? '', candidate: options.candidate ?? '' };
  const props = { options, runs, compared, focus: { ...compared, benchmark: options.benchmark } };
  const generation = useGeneration(runs.value, Object.values(compared));

  useEffect(() => {
    document.title = [view?.label, options.benchmark, 'Plumbline'].filter(Boolean).join(' · ');
    scrollTo(0, 0);
  }, [view, options.benchmark]);

  const key = view?.scope === 'workspace' ? name : [name, generation, options.benchmark].join();
  return (
    <>
      <Header view={view} {...props} />
      <main>
        <Loaded query={runs} doing="Opening the workspace">
          {() => (name ? <Content key={key} view={view} {...props} /> : <Start />)}
        </Loaded>
      </main>
    </>
  );
}
