import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, sandbox } from '../support/cli.ts';

const page = readFileSync(join(ROOT, 'docs/find-a-bug.md'), 'utf8');
const { json } = sandbox();

// One more instruction in the programs' start-up code moves all of these.
test('"Find a bug" quotes the place that diagnose names, and the instructions there', async () => {
  const run = (...flags) => json('run', 'xiangshan', 'overlap', '--trace', ...flags);
  await run('--name', 'good');
  await run('--name', 'bad', '--set', 'lsu.overlapBytes=64');
  const [{ where }] = (await json('diagnose', 'good', 'bad')).findings;
  const [{ pc, firstInstruction, lastInstruction }] = where;
  expect(page).toContain(`at ${pc}, instructions ${firstInstruction} to ${lastInstruction}`);
  const { rows } = await json('sql', /^plumbline sql "(.*)"$/m.exec(page)[1]);
  expect(rows[0][0]).toBe(firstInstruction);
  expect(page).toContain(`\`\`\`\n${rows.map(([, text]) => text).join('\n')}\n\`\`\``);
});
