import { expect, test } from 'vitest';
import { COMMANDS } from '../../../server/cli/command-list.ts';
import { sandbox } from '../../support/cli.ts';

const box = sandbox();

test.each(Object.keys(COMMANDS))(
  'the help of %s has an example and fits 100 columns',
  async (name) => {
    const { status, stdout } = await box.cli(name, '--help');
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\\n {2}plumbline ${name}`));
    expect(stdout.split('\n').filter((line) => line.length > 100)).toEqual([]);
  },
);

test('with --json, bad usage prints a JSON value too', async () => {
  for (const args of [[], ['absent'], ['run'], ['runs', '--workspace', '']]) {
    const { status, stdout } = await sandbox().cli(...args, '--json');
    expect([status, JSON.parse(stdout)]).toEqual([2, { error: expect.stringMatching(/\w/) }]);
  }
});

test('an unknown command is bad usage, and the nearest is named', async () => {
  const stderr = expect.stringContaining('Did you mean compare?');
  expect(await box.cli('comapre')).toMatchObject({ status: 2, stderr });
});

test('with --json, an error is a JSON value too', async () => {
  const { status, stdout } = await box.cli('--json', 'show', 'absent');
  expect(status).toBe(2);
  expect(JSON.parse(stdout).error).toContain('There is no run "absent"');
});
