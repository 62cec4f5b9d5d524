import { beforeAll, expect } from 'vitest';
import { sandbox } from '../support/cli.ts';
import {
  button,
  cellsOf,
  click,
  expectAccessible,
  headline,
  inBrowser,
  open,
  serving,
} from '../support/page.ts';
import { linuxProgram } from '../support/programs.ts';

const box = sandbox();
/** 3,000 multiplies in a chain, and then 3,000 additions. */
const program = box.write(
  'chain.elf',
  linuxProgram(
    `li t0, 3000\n 1: mul t1, t1, t1\n addi t0, t0, -1\n bnez t0, 1b\n li t0, 3000\n 2: addi t0, t0, -1\n bnez t0, 2b\n li a0, 0`,
  ),
);
let url = '';

beforeAll(async () => {
  const command = (name, ...flags) =>
    box.json(name, 'out-of-order', program, '--jobs', '1', ...flags);
  await command('run', '--trace');
  await command('run', '--sample', '--interval', '1000', '--points', '3');
  await command('bottlenecks');
  await command('sweep', '--vary', 'units.mul.latency=2,3', '--vary', 'core.robSize=64,128');
  ({ url } = await serving(box.workspace));
});

inBrowser('a slider answers at once, and the button checks the answer by simulation', async () => {
  const page = await open(`${url}#/what-if`);
  expect(await headline(page)).toMatch(/of the critical path of chain is multiply latency$/);
  const lines = await cellsOf(page, 'The critical path on the disassembly');
  expect(lines.find((cells) => cells[1] === 'mul t1, t1, t1')[4]).toMatch(/^multiply latency/);
  const cyclesIn = async (row) =>
    Number(
      /([\d,]+) cycles/
        .exec(await page.locator('dd').nth(row).textContent())[1]
        .replaceAll(',', ''),
    );
  const before = await cyclesIn(0);
  const asked = [];
  page.on('request', (request) => asked.push(request.url()));
  await page.getByRole('slider', { name: /units.mul.latency/ }).fill('7');
  await expect.poll(async () => ((await cyclesIn(0)) - before) / 3000).toBeCloseTo(7 - 3, 0);
  expect(asked).toEqual([]);
  await click(button(page, 'Check by simulation'));
  expect((await cyclesIn(1)) / (await cyclesIn(0))).toBeCloseTo(1, 1);
  await expectAccessible(page);
});

inBrowser('a sweep shows its front, and a bottleneck study its gains', async () => {
  const page = await open(`${url}#/designs`);
  const front = (await cellsOf(page, 'Designs')).filter(([isOnFront]) => isOnFront === 'yes');
  expect(front[0].slice(3)).toEqual(['2', '64']);
  await expectAccessible(page);
  await page.getByLabel('Study').selectOption('Bottlenecks: out-of-order');
  await expect.poll(() => headline(page)).toMatch(/^With perfect .+ [\d.]+% fewer cycles$/);
});

inBrowser('a sampled run shows its slices, whose weights make the whole', async () => {
  const page = await open(`${url}#/sampling`);
  const weights = (await cellsOf(page, 'Slices')).map((cells) => Number.parseFloat(cells[2]));
  expect(weights.reduce((sum, weight) => sum + weight)).toBeCloseTo(100, 0);
  await expectAccessible(page);
});
