import { afterAll, beforeAll, expect, test } from 'vitest';
import { serve } from '../../server/http/serve.ts';
import { listRuns } from '../../server/store/runs.ts';
import { sandbox } from '../support/cli.ts';
import { commandsPastLimits, requestsPastLimits } from '../support/limits.ts';
import { resultOf, storeRun } from '../support/results.ts';
import { send } from '../support/server.ts';

const box = sandbox();
let server = null;
beforeAll(async () => {
  await storeRun(box.workspace, 'r', [resultOf('b')]);
  server = await serve(box.workspace, { port: 0 });
});
afterAll(() => server.close());

test.each(commandsPastLimits(box.folder))(
  'input past the limit of %s is refused',
  async (limit, message, prepare) => {
    const { status, stderr } = await box.cli(...(await prepare()));
    expect([status, stderr]).toEqual([
      limit === '@bench lines' ? 3 : 2,
      expect.stringMatching(message),
    ]);
    expect(listRuns(box.workspace).runs).toHaveLength(1);
  },
);

test.each(requestsPastLimits())(
  'a request past the limit of %s is refused',
  async (_, path, status, request) => {
    expect(await send(`${server.url}api/${path}`, request)).toEqual({
      status,
      text: expect.stringMatching(/at most|<=/),
    });
  },
);
