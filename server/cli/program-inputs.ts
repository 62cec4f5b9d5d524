import type { Command } from 'commander';
import { type Runnable, readBinaryFile } from '../targets/programs.ts';
import { collect } from './options.ts';

export interface InputOptions {
  arg?: string[];
  stdin?: string;
  file?: string[];
}

export function addInputOptions(command: Command): Command {
  return command
    .option('--arg <text>', 'an argument for the programs; may be repeated', collect)
    .option('--stdin <file>', 'their standard input')
    .option('--file <path>', 'a file that they may read; may be repeated', collect);
}

export function inputsOf({ arg, stdin, file }: InputOptions): Partial<Runnable> {
  return {
    args: arg,
    stdin: stdin === undefined ? undefined : readBinaryFile(stdin),
    files: file && Object.fromEntries(file.map((path) => [path, readBinaryFile(path)])),
  };
}
