import type { VNode } from 'preact';
import { type Compared, type StackRow, WORST_SHOWN } from '../../../analysis/review/queries.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { causeStyle, type LegendEntry } from '../../charts/colours.ts';
import { byCause, pairedStacks, type Segment, segmentsOf } from '../../charts/stacks.ts';
import { Switch } from '../../components/controls.tsx';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty, Panel } from '../../components/panel.tsx';
import { useQuery } from '../../data/use-query.ts';
import { go, linkWith, oneOf } from '../../shell/route.ts';

interface StacksProps {
  compared: Compared;
  options: Record<string, string>;
  benchmarks: string[];
}

const TITLE = 'CPI stacks';
const opening = (path: string): string => linkWith({ open: path });

function legendOf(segments: Segment[]): LegendEntry[] {
  const entries = new Map<string, LegendEntry>();
  for (const { path, label, colour, opens } of segments.toSorted(byCause)) {
    entries.set(path, { label, colour, link: opens ? opening(path) : entries.get(path)?.link });
  }
  return [...entries.values()];
}

/** The way back up from an opened cause. */
function Trail({ open }: { open: string }): VNode {
  const words = open.split('.');
  const above = words.map((_, depth) => words.slice(0, depth).join('.'));
  return (
    <>
      {above.map((path) => [
        <a key={path} href={opening(path)}>
          {path ? causeStyle(path).label : 'all'}
        </a>,
        ' › ',
      ])}
      {causeStyle(open).label}
    </>
  );
}

function Caveat({ rows }: { rows: StackRow[] }): VNode | null {
  const estimated = SIDES.filter((side) => rows.some((row) => row.side === side && row.isEstimate));
  if (estimated.length === 0) return null;
  const subject = estimated.length > 1 ? 'Both stacks are' : `The ${estimated[0]}'s stack is`;
  return <p class="muted">{subject} estimated from stall counters that overlap.</p>;
}

function StackChart({ rows, options, benchmarks }: StacksProps & { rows: StackRow[] }): VNode {
  const open = options.open ?? '';
  const measure = oneOf(options.stacks, ['cpi', 'share']);
  const segments = rows
    .filter((row) => benchmarks.includes(row.benchmark))
    .flatMap((row) => segmentsOf(row, open));
  return (
    <Figure
      title={TITLE}
      hint={open ? <Trail open={open} /> : 'click a cause to open it'}
      actions={
        <Switch
          label="Scale of the stacks"
          choices={{ cpi: 'Absolute', share: 'Relative' }}
          value={measure}
          onChange={(stacks) => go(linkWith({ stacks }))}
        />
      }
      legend={legendOf(segments)}
      chart={(width) => pairedStacks(segments, { benchmarks, width, measure, link: opening })}
    >
      <Caveat rows={rows} />
    </Figure>
  );
}

export function Stacks(props: StacksProps): VNode {
  const worst = props.options.search || props.options.shown ? undefined : WORST_SHOWN;
  return (
    <Loaded query={useQuery('stacks', { ...props.compared, worst })} doing="Reading the stacks">
      {(rows) =>
        rows.length > 0 ? (
          <StackChart {...props} rows={rows} />
        ) : (
          <Panel title={TITLE}>
            <Empty title="Neither run counts why it stalls.">
              A stack takes the <code>slots.*</code> counters.
            </Empty>
          </Panel>
        )
      }
    </Loaded>
  );
}
