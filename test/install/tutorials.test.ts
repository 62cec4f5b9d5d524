import { cpSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { sha256 } from '../../server/files/hash.ts';
import { loadTarget } from '../../server/targets/load.ts';
import { CLI, ROOT, sandbox, start } from '../support/cli.ts';
import { measuredOn, VALIDATION } from '../support/programs.ts';

const PAGES = ['README.md', 'docs/align-your-simulator.md', 'docs/find-a-bug.md'];

function blocksIn(page, language) {
  const fenced = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms');
  return [...readFileSync(join(ROOT, page), 'utf8').matchAll(fenced)].map(([, block]) => block);
}

const benchLine = ({ benchmark, cycles, checksum }) =>
  `@bench ${benchmark} cycles=${cycles} instructions=0${checksum ? ` checksum=${checksum}` : ''}\n`;

/** What the pages take a reader to have. Both simulators print what the RTL of biRISC-V printed. */
function furnish(box) {
  const { results } = loadTarget(join(ROOT, 'microbenchmarks/recordings/biriscv.jsonl'));
  for (const [hash, [printed]] of results) {
    box.write(`logs/${hash}`, printed.map(benchLine).join(''));
  }
  for (const row of measuredOn('biriscv').slice(0, 2)) {
    const program = join(box.folder, 'my-programs', `${row.benchmark}.elf`);
    cpSync(join(VALIDATION, 'biriscv', `${row.benchmark}.elf`), program);
    box.write(`logs/${sha256(readFileSync(program))}`, benchLine(row));
  }
  const replay = 'cat "$(dirname "$0")/logs/$(sha256sum < "$1" | cut -c1-64)"';
  box.write('my-rtl-sim', `#!/bin/sh\n${replay}\n`, 0o755);
  box.write('my-rtl.yaml', blocksIn('docs/align-your-simulator.md', 'yaml')[0]);
  const knobs = 'command: [./my-rtl-sim, "{elf}", "{rob}"]\nknobs: { rob: [32, 64] }';
  box.write('my-gem5.yaml', `extends: my-rtl.yaml\n${knobs}\n`);
  box.write('bin/plumbline', `#!/bin/sh\nexec '${process.execPath}' '${CLI}' "$@"\n`, 0o755);
}

/** `npm start` and `npm test` are left to the test of the demo, and to CI itself. */
function commandsIn(page) {
  const lines = blocksIn(page, 'sh').join('').replaceAll('\\\n', ' ').split('\n');
  return lines
    .map((line) => line.replace(/^npx /, '').replace(/\s+#.*/, ''))
    .filter((line) => line.startsWith('plumbline '))
    .map((line) => line.replace(/^plumbline calibrate .*/, '$& --evaluations 10'));
}

describe.runIf(process.env.CI)('every command in the manual (in CI only)', () => {
  const box = sandbox();
  const env = { ...process.env, PATH: join(box.folder, 'bin') + delimiter + process.env.PATH };

  test.each(PAGES)('of %s succeeds, in order', { timeout: 1_800_000 }, async (page) => {
    furnish(box);
    const commands = commandsIn(page);
    expect(commands).not.toEqual([]);
    for (const command of commands) {
      const { child, output, ended } = start('sh', ['-c', `exec ${command}`], {
        cwd: box.folder,
        env,
      });
      const isServing = () => /http:\/\/127/.test(output.stdout);
      const hasEnded = () => (child.exitCode ?? child.signalCode) !== null;
      await vi.waitUntil(() => isServing() || hasEnded(), { timeout: 900_000, interval: 200 });
      child.kill();
      const { status, stderr } = await ended;
      expect(isServing() ? 0 : status, `${command}\n${stderr}`).toBe(0);
    }
  });
});
