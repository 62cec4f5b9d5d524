import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { sandbox } from '../../support/cli.ts';

test('the demo finds the overlap bug and serves the page, and a second time stores nothing', async () => {
  const box = sandbox();
  const { cores, overlap } = await box.json('demo', '--no-serve');
  for (const { models } of cores) expect(models[0].comparison.benchmarks).toHaveLength(12);
  expect(overlap.diagnosis.findings[0].component).toBe('memory-dependence');

  const stored = readdirSync(join(box.workspace, 'runs'));
  const { child, output, ended } = box.start('demo', '--port', '0');
  try {
    const url = await vi.waitFor(() => /http:\S+/.exec(output.stdout)[0], { timeout: 120_000 });
    expect(await (await fetch(url)).text()).toContain('Plumbline');
    expect(output.stdout.split('\n').filter((line) => line.length > 100)).toEqual([]);
    expect(readdirSync(join(box.workspace, 'runs'))).toEqual(stored);
  } finally {
    child.kill();
    await ended;
  }
});
