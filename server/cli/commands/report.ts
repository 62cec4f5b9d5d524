import { readFileSync, realpathSync, statSync } from 'node:fs';
import { format, parse } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { writeFileAtomically } from '../../files/write.ts';
import { htmlReport } from '../../report/html.ts';
import { markdownSummary, SIGNATURE } from '../../report/markdown.ts';
import { DEFAULT_DETAILED } from '../../report/record.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print, warn } from '../output.ts';

interface Options extends CommonOptions {
  out: string;
  markdown?: string;
  benchmarks: number;
}

/** The summary goes beside the page unasked, but never over a file of the user's own. */
function summaryBeside(page: string): string | null {
  const { dir, name } = parse(page);
  const path = format({ dir, name, ext: '.md' });
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found || (found.isFile() && readFileSync(path, 'utf8').includes(SIGNATURE))) return path;
  warn(`${path} is not a summary, and is left as it is. Name another file with --markdown.`);
  return null;
}

/** The file that a path leads to, through any link. */
function destination(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (path === '' || (found && !found.isFile())) {
    throw new InputError(`"${path}" is not a file. Give a name such as report.html.`);
  }
  return found ? realpathSync(path) : path;
}

async function report(reference: string, candidate: string, options: Options): Promise<void> {
  const { workspace, out } = options;
  const files = /\.md$/i.test(out)
    ? { html: null, markdown: out }
    : { html: out, markdown: options.markdown ?? summaryBeside(out) };
  const [page, summary] = [files.html, files.markdown].map((path) =>
    path === null ? null : destination(path),
  );
  const compared = { reference, candidate };
  if (page) writeFileAtomically(page, await htmlReport(workspace, compared, options.benchmarks));
  if (summary) writeFileAtomically(summary, await markdownSummary(workspace, compared));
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
