import type { VNode } from 'preact';
import { type Compared, HEAT_SIZE, type HeatCell } from '../../../analysis/review/queries.ts';
import { matcher } from '../../../analysis/review/search.ts';
import { signLegend } from '../../charts/colours.ts';
import { heatMap } from '../../charts/heat.ts';
import { Figure } from '../../components/figure.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty } from '../../components/panel.tsx';
import { report } from '../../data/source.ts';
import { useQuery } from '../../data/use-query.ts';
import { linkTo } from '../../shell/route.ts';

const link = ({ benchmark, counter }: HeatCell): string =>
  linkTo('counters', { benchmark, counter });

export function Heat({ compared, search }: { compared: Compared; search?: string }): VNode {
  // A report holds one map, and can only narrow it.
  const query = useQuery('heat', { ...compared, search: report ? undefined : search });
  const matches = matcher(search);
  const value = query.value?.filter(({ counter }) => matches(counter));
  return (
    <Loaded query={{ ...query, value }} doing="Reading the counters">
      {(cells) =>
        cells.length > 0 ? (
          <Figure
            title="Benchmarks by counters"
            hint={`up to ${HEAT_SIZE.benchmarks} of the worst benchmarks and ${HEAT_SIZE.counters} counters of largest effect; stronger is further apart, × is missing on a side`}
            legend={signLegend('candidate higher', 'candidate lower')}
            chart={(width) => heatMap(cells, width, link)}
          />
        ) : (
          <Empty title="No counter matches." />
        )
      }
    </Loaded>
  );
}
