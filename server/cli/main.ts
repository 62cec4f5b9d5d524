#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { VERSION } from '../package.ts';
import { COMMANDS } from './command-list.ts';
import { EXIT, endQuietlyOnClosedPipe, print, reportError } from './output.ts';

/** Commands are loaded on demand, so that `--help` need not wait for all of them. */
function createProgram(): Command {
  const program = new Command('plumbline')
    .description('Align a CPU simulator with a reference: how far apart, why, and what to change.')
    .version(VERSION)
    .option('--workspace <dir>', 'the folder that holds runs', '.plumbline')
    .option('--json', 'print one JSON value; progress and warnings go to stderr')
    .configureHelp({ showGlobalOptions: true, helpWidth: 100 })
    .showHelpAfterError('Add --help to see how it is used.')
    .addHelpText('after', '\nExample:\n  plumbline run in-order workloads --name first')
    .exitOverride();
  for (const [name, [summary]] of Object.entries(COMMANDS)) {
    program.command(name).description(summary);
  }
  return program
    .hook('preSubcommand', async (_, command) => {
      const [, load] = COMMANDS[command.name()];
      (await load()).define(command);
    })
    .hook('preAction', (_, command) => {
      for (const [key, value] of Object.entries(program.opts())) command.setOptionValue(key, value);
    });
}

endQuietlyOnClosedPipe();
const [first, ...rest] = process.argv.slice(2);
const program = createProgram();
try {
  const args = first === 'help' ? [...rest, '--help'] : process.argv.slice(2);
  await program.parseAsync(args, { from: 'user' });
} catch (error) {
  const { json } = program.opts();
  if (!(error instanceof CommanderError)) reportError(error, json);
  else if (error.exitCode !== 0) {
    // Commander has printed its message, or the help.
    process.exitCode = EXIT.badInput;
    const cause = error.code === 'commander.help' ? 'Name a command.' : error.message;
    if (json) print({ json }, { error: cause.replace(/^error: /, '') }, () => '');
  }
}
