import type { Finding } from '../../analysis/diagnosis/types.ts';
import { changeText, cpiText, MISSING, percent } from '../../analysis/review/format.ts';
import { markingsOf, markText } from '../../analysis/review/notes.ts';
import type { Compared } from '../../analysis/review/queries.ts';
import { counted } from '../../analysis/vocabulary/wording.ts';
import { answer } from '../review/answers.ts';

/** The last line, which Markdown does not show. It tells a summary from a file of the user's. */
export const SIGNATURE = '[//]: # (plumbline report)';

/** A comment on a pull request is read at a glance, and has a limit of size. */
const MAX_ROWS = 15;
const MAX_FINDINGS = 5;
const MAX_CELL_LENGTH = 400;

/** Users' text as Markdown that shows it as it is, on one line, and that mentions nobody. */
function plain(text: unknown): string {
  const line = String(text ?? MISSING).replace(/[\s\p{Cc}]+/gu, ' ');
  return (line.length > MAX_CELL_LENGTH ? `${line.slice(0, MAX_CELL_LENGTH)}…` : line)
    .replace(/[\\`*_[\]|~$#!]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('@', '@&#8203;');
}

/** Titles that end in a colon head columns of numbers. Nothing where there are no rows. */
function section(heading: string, titles: string[], rows: unknown[][]): string[] {
  if (rows.length === 0) return [];
  const lines = [
    titles.map((title) => title.replace(/:$/, '')),
    titles.map((title) => (title.endsWith(':') ? '---:' : '---')),
    ...rows.slice(0, MAX_ROWS).map((row) => row.map(plain)),
  ];
  const table = lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  return [
    `### ${heading}`,
    table,
    ...(rows.length > MAX_ROWS ? [`And ${rows.length - MAX_ROWS} more.`] : []),
  ];
}

function findingItem({ component, summary, cpi, evidence, next }: Finding, index: number): string {
  const details = [...evidence, `Next: ${next}`].map((line) => `   - ${plain(line)}`);
  return [
    `${index + 1}. **${component}** (${cpiText(cpi, '+')} CPI): ${plain(summary)}`,
    ...details,
  ].join('\n');
}

/** The current mark of each reviewed counter, where this comparison has the counter. */
async function markRows(
  workspace: string,
  compared: Compared,
  benchmarks: string[],
): Promise<string[][]> {
  const notes = await answer(workspace, 'notes', compared);
  const rows: string[][] = [];
  for (const benchmark of [undefined, ...benchmarks]) {
    const own = notes.filter((note) => note.benchmark === (benchmark ?? null));
    if (own.length === 0) continue;
    const counters = await answer(workspace, 'counters', { ...compared, benchmark });
    const markings = markingsOf(own, counters, benchmark ?? null);
    for (const { counter, change } of counters) {
      const marking = markings.get(counter);
      if (marking) {
        rows.push([
          counter,
          benchmark ?? 'all',
          changeText(change, '+'),
          markText(marking),
          marking.note.text,
        ]);
      }
    }
  }
  return rows;
}

/** A comparison for a pull request: the verdict, the findings, the worst benchmarks and the marks. */
export async function markdownSummary(workspace: string, compared: Compared): Promise<string> {
  const { meanAbsError, maxAbsError, parameters } = await answer(workspace, 'summary', compared);
  const errors = await answer(workspace, 'errors', compared);
  const { findings } = await answer(workspace, 'diagnosis', compared);
  const marks = await markRows(
    workspace,
    compared,
    errors.map(({ benchmark }) => benchmark),
  );
  const blocks = [
    `## ${plain(compared.candidate)} against ${plain(compared.reference)}`,
    `CPI error over ${counted(errors.length, 'benchmark')}: **${percent(meanAbsError)}** mean, ` +
      `**${percent(maxAbsError)}** worst (${plain(errors[0].benchmark)}).`,
    '### Findings',
    findings.slice(0, MAX_FINDINGS).map(findingItem).join('\n') || 'None.',
    ...section(
      'Benchmarks, worst first',
      ['Benchmark', 'Reference CPI:', 'Candidate CPI:', 'Error:'],
      errors.map((row) => [
        row.benchmark,
        cpiText(row.referenceCpi),
        cpiText(row.candidateCpi),
        percent(row.error, '+'),
      ]),
    ),
    ...section(
      'Parameters that differ',
      ['Parameter', 'Reference', 'Candidate'],
      parameters.map((row) => [row.parameter, row.reference, row.candidate]),
    ),
    ...section('Reviewed counters', ['Counter', 'Benchmark', 'Change:', 'Mark', 'Note'], marks),
    SIGNATURE,
  ];
  return `${blocks.join('\n\n')}\n`;
}
