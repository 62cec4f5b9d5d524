import { statSync } from 'node:fs';
import { format, parse } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { htmlReport } from '../../report/html.ts';
import { markdownSummary } from '../../report/markdown.ts';
import { DEFAULT_DETAILED } from '../../report/record.ts';
import { writeFileAtomically } from '../../store/workspace.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';

interface Options extends CommonOptions {
  out: string;
  markdown?: string;
  benchmarks: number;
}

async function report(reference: string, candidate: string, options: Options): Promise<void> {
  const { workspace, out } = options;
  const { dir, name, ext } = parse(out);
  const isSummaryAlone = ext.toLowerCase() === '.md';
  const files = {
    html: isSummaryAlone ? null : out,
    markdown: isSummaryAlone ? out : (options.markdown ?? format({ dir, name, ext: '.md' })),
  };
  for (const path of Object.values(files)) {
    if (path === '' || (path && statSync(path, { throwIfNoEntry: false })?.isDirectory())) {
      throw new InputError(`"${path}" is not a file. Give a name such as report.html.`);
    }
  }
  const compared = { reference, candidate };
  const summary = await markdownSummary(workspace, compared);
  if (files.html)
    writeFileAtomically(files.html, await htmlReport(workspace, compared, options.benchmarks));
  writeFileAtomically(files.markdown, summary);
  print(options, files, () => `Wrote ${Object.values(files).filter(Boolean).join(' and ')}.`);
}

export function define(command: Command): void {
  command
    .argument('<reference>', 'the run to believe')
    .argument('<candidate>', 'the run to judge')
    .requiredOption(
      '--out <file>',
      'the page, which opens offline; a .md file gets the summary alone',
    )
    .option(
      '--markdown <file>',
      'the summary for a pull request (default: beside the page, as .md)',
    )
    .option(
      '--benchmarks <n>',
      'how many of the worst get their detail in the page',
      wholeNumber(1),
      DEFAULT_DETAILED,
    )
    .addHelpText('after', examples('report rtl model --out review.html'))
    .action(report);
}
