import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { afterAll } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/plumbline.js');

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** Starts a program. `ended` gives its `{ status, signal, stdout, stderr }`. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const ended = new Promise((done, failed) => {
    child.on('error', failed).on('close', (status, signal) => done({ status, signal, ...output }));
  });
  return { child, output, ended };
}

/** A temporary folder in which the built command runs. It is removed after the file's tests. */
export function sandbox() {
  const folder = mkdtempSync(join(tmpdir(), 'plumbline test '));
  folders.push(folder);
  const startCli = (...args) => start(process.execPath, [CLI, ...args], { cwd: folder });
  const cli = (...args) => startCli(...args).ended;
  return {
    folder,
    workspace: join(folder, '.plumbline'),
    start: startCli,
    cli,
    /** The JSON of a command that has to succeed. */
    async json(...args) {
      const { status, stdout, stderr } = await cli(...args, '--json');
      if (status !== 0) throw new Error(`plumbline ${args.join(' ')} gave ${status}:\n${stderr}`);
      return JSON.parse(stdout);
    },
    /** Returns the file's path. */
    write(name, content, mode = 0o644) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content, { mode });
      return path;
    },
    /** Every file and folder in the sandbox, with a hash of each file. */
    snapshot() {
      const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).map((entry) => {
        const path = join(entry.parentPath, entry.name);
        const content = entry.isFile() ? readFileSync(path) : '';
        return [relative(folder, path), createHash('sha256').update(content).digest('hex')];
      });
      return Object.fromEntries(entries);
    },
  };
}
