import type { Command } from 'commander';
import { compareRuns } from '../../analyses/compare.ts';
import { diagnoseRuns } from '../../analyses/diagnose.ts';
import { type DemoRuns, storeDemoRuns } from '../../demo/runs.ts';
import { DEFAULT_PORT, serve } from '../../http/serve.ts';
import { interruptibly } from '../interrupt.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';
import { withProgress } from '../progress.ts';
import { type CoreStory, type DemoStory, formatDemo } from '../views/demo.ts';

interface Options extends CommonOptions {
  port?: number;
  serve: boolean;
}

async function storyOf(workspace: string, runs: DemoRuns): Promise<DemoStory> {
  const cores: CoreStory[] = [];
  for (const { title, rtl, models } of runs.cores) {
    const compared = models.map(async ({ preset, run }) => {
      return { preset, comparison: await compareRuns(workspace, rtl, run) };
    });
    cores.push({ title, models: await Promise.all(compared) });
  }
  const { reference, candidate } = runs.overlap;
  const comparison = await compareRuns(workspace, reference, candidate);
  const diagnosis = await diagnoseRuns(workspace, reference, candidate);
  return { cores, overlap: { comparison, diagnosis } };
}

async function demo(options: Options): Promise<void> {
  const { workspace, port } = options;
  const runs = await interruptibly((signal) =>
    withProgress('Simulating', (update) => storeDemoRuns(workspace, signal, update)),
  );
  const story = await storyOf(workspace, runs);
  const url = options.serve ? (await serve(workspace, { port })).url : null;
  const invitation = url ? `\n\nThe workbench is at ${url}\nCtrl-C stops it.` : '';
  print(options, { ...story, url }, () => formatDemo(story) + invitation);
}

export function define(command: Command): void {
  command
    .option(
      '--port <n>',
      `of the page; 0 takes any free one (default: ${DEFAULT_PORT}, if it is free)`,
      wholeNumber(0, 65535),
    )
    .option('--no-serve', 'store the runs and print the story, then end')
    .addHelpText('after', examples('demo'))
    .action(demo);
}
