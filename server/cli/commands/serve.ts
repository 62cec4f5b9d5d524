import { type Command, Option } from 'commander';
import { DEFAULT_PORT, type ServeOptions, serve } from '../../http/serve.ts';
import { type CommonOptions, examples, wholeNumber } from '../options.ts';
import { print } from '../output.ts';

async function start(options: CommonOptions & ServeOptions): Promise<void> {
  const { url } = await serve(options.workspace, options);
  print(options, { url }, () => `The workbench is at ${url}\nCtrl-C stops it.`);
}

export function define(command: Command): void {
  const token = new Option(
    '--token <text>',
    'what a browser must present (default: a new one, beyond loopback)',
  );
  command
    .option(
      '--port <n>',
      `0 takes any free one (default: ${DEFAULT_PORT}, if it is free)`,
      wholeNumber(0, 65535),
    )
    .option(
      '--host <address>',
      'where to listen; beyond loopback, a token is required',
      '127.0.0.1',
    )
    .addOption(token.env('PLUMBLINE_TOKEN'))
    .addHelpText('after', examples('serve --port 8080'))
    .action(start);
}
