import { figure, LEVEL_NAMES } from '../../../analysis/compare/words.ts';
import type { CpiBound, MlpReport, Parallelism, WindowNeed } from '../../../analysis/mlp/types.ts';
import { SIDES } from '../../../analysis/vocabulary/sides.ts';
import { formatTable } from '../table.ts';
import { wrap } from '../text.ts';

const BARS = ' ▁▂▃▄▅▆▇█';
const MOST_BARS = 24;

/** A histogram from 1 up, with `binsPerBar` bins in each bar. */
function sparkline(parallelism: Parallelism | null, binsPerBar: number): string {
  const bars: number[] = [];
  for (const [index, count] of (parallelism?.histogram.slice(1) ?? []).entries()) {
    const bar = Math.floor(index / binsPerBar);
    bars[bar] = (bars[bar] ?? 0) + count;
  }
  const tallest = Math.max(...bars);
  return bars.map((count) => BARS[Math.ceil((8 * count) / tallest)]).join('');
}

function describeBound({ longLoads, mlp, missLatency, minCpi, cpi }: CpiBound): string {
  return `${figure(longLoads)} long loads of ${figure(missLatency)} cycles at MLP ${figure(mlp)} give a CPI of ${figure(minCpi)}; it is ${figure(cpi)}.`;
}

function describeWindow({ level, withTlbHit, withWalk, robSize, fallsShort }: WindowNeed): string {
  const walk = withWalk === null ? '' : `, or ${figure(withWalk)} with a page walk`;
  const verdict =
    robSize === null ? '' : `; the ROB of ${robSize} ${fallsShort ? 'falls short' : 'is enough'}`;
  return `Hiding an ${LEVEL_NAMES[level]} hit takes ${figure(withTlbHit)} entries${walk}${verdict}.`;
}

export function formatMlp({
  levels,
  firstDifference,
  checklist,
  bound,
  window,
}: MlpReport): string {
  if (!levels.some((level) => level.reference && level.candidate)) return '';
  const rows = levels.map((row) => {
    const bins = Math.max(...SIDES.map((side) => row[side]?.histogram.length ?? 0));
    const cells = SIDES.flatMap((side) => [
      row[side] && figure(row[side].mean),
      sparkline(row[side], Math.ceil(bins / MOST_BARS)),
    ]);
    return [LEVEL_NAMES[row.level], ...cells, row.level === firstDifference ? 'differs first' : ''];
  });
  const notes = SIDES.flatMap((side) => {
    const facts = [
      bound[side] && describeBound(bound[side]),
      window[side] && describeWindow(window[side]),
    ].filter(Boolean);
    return facts.length > 0 ? wrap(`${side}: ${facts.join(' ')}`, '  ') : [];
  });
  const table = formatTable(['MLP at', 'reference', '', 'candidate', '', ''], rows);
  const verdicts = checklist.map(({ suspect, verdict, evidence }) => [suspect, verdict, evidence]);
  const suspects = firstDifference
    ? `\n\n${formatTable(['suspect', 'verdict', 'evidence'], verdicts, { wrapLast: true })}`
    : '';
  return `${[table, ...notes].join('\n')}${suspects}`;
}
