import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { MAX_UPLOAD_BYTES } from '../../../analysis/review/queries.ts';
import { serve, tokenFor } from '../../../server/http/serve.ts';
import { renameRun } from '../../../server/store/runs.ts';
import { writeRun } from '../../../server/store/write-run.ts';
import { sandbox } from '../../support/cli.ts';
import { resultOf, steadyTrace, storeRun } from '../../support/results.ts';

const box = sandbox();
const { workspace } = box;
let server = null;

beforeAll(async () => {
  const counted = (name, cycles, counters) => resultOf(name, { cycles, counters });
  await storeRun(workspace, 'a', [
    counted('x', 1000, { 'l1d.misses': 10, own: 1 }),
    counted('y', 2000, { 'l1d.misses': 30 }),
    counted('unpaired', 1, { 'l1d.misses': 999 }),
  ]);
  await storeRun(workspace, 'b', [
    counted('x', 1100, { 'l1d.misses': 20 }),
    counted('y', 1000, { 'l1d.misses': 60 }),
  ]);
  server = await serve(workspace, { port: 0 });
});
afterAll(() => server.close());

const get = (path) => fetch(`${server.url}api/${path}`);
const rowsOf = async (path) => (await tableFromIPC(get(path))).toArray().map((row) => row.toJSON());
const post = (path, body) =>
  fetch(`${server.url}api/${path}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(body),
  });

/** `fetch` will not set Host or state a false length. */
function statusOf(url, headers, method = 'GET') {
  return new Promise((done, failed) => {
    request(url, { headers, method }, (response) => done(response.resume().statusCode))
      .on('error', failed)
      .end();
  });
}

function upload(files, name = '') {
  const body = new FormData();
  for (const [path, text] of files) body.append('files', new Blob([text]), path);
  return fetch(`${server.url}api/import?name=${name}`, { method: 'POST', body });
}

describe('guards', () => {
  test('the server is on loopback, and answers no other name or origin', async () => {
    const { host, hostname, port } = new URL(server.url);
    const runs = `${server.url}api/runs`;
    expect(hostname).toBe('127.0.0.1');
    expect(await statusOf(runs, { Host: `localhost:${port}` })).toBe(200);
    expect(await statusOf(runs, { Origin: `http://${host}` })).toBe(200);
    for (const headers of [
      { Host: 'localhost.example' },
      { Origin: 'http://site.example' },
      { Origin: 'null' },
      { Origin: 'http://127.0.0.1:1' },
      { 'Sec-Fetch-Site': 'cross-site' },
    ]) {
      expect(await statusOf(runs, headers)).toBe(403);
    }
  });

  test('beyond loopback there is always a token, and a short one is refused', () => {
    expect(tokenFor('localhost')).toBeUndefined();
    for (const host of ['0.0.0.0', '::', '127.0.0.1.example']) {
      expect(tokenFor(host)).toHaveLength(32);
    }
    expect(() => tokenFor('0.0.0.0', '')).toThrow('at least 16');
  });

  test('with a token, the printed address sets a cookie, and nothing is served without it', async () => {
    const token = 'a-token-of-some-length';
    const guarded = await serve(workspace, { port: 0, token });
    const { origin } = new URL(guarded.url);
    const entry = await fetch(guarded.url, { redirect: 'manual' });
    const [cookie] = entry.headers.get('set-cookie').split(';');
    const statuses = [
      {},
      { cookie: `${cookie}x` },
      { cookie },
      { authorization: `Bearer ${token}` },
    ];
    expect(
      await Promise.all(statuses.map((headers) => statusOf(`${origin}/api/runs`, headers))),
    ).toEqual([401, 401, 200, 200]);
    expect(await statusOf(`${origin}/page.js`, {})).toBe(401);
    await guarded.close();
  });

  test('a port that is taken is named', async () => {
    const port = Number(new URL(server.url).port);
    await expect(serve(workspace, { port })).rejects.toThrow('another program has that port');
  });

  test('SQL neither reads nor writes a file outside the workspace', async () => {
    const outside = box.write('outside.csv', 'a\nprivate\n');
    const written = join(box.folder, 'written.csv');
    for (const query of [
      `FROM read_csv('${outside}')`,
      `FROM '${outside}'`,
      `COPY (SELECT 1) TO '${written}'`,
    ]) {
      const response = await post('sql', { query });
      expect(response.status).toBe(400);
      expect(await response.text()).not.toContain('private');
    }
    expect(existsSync(written)).toBe(false);
    expect(await (await post('sql', { query: 'FROM range(20000)' })).json()).toMatchObject({
      truncated: true,
    });
  });

  test('a malformed request gets a reason, and no stack trace', async () => {
    const malformed = [
      get('errors'),
      get('trace?reference=a&candidate=b&page=1e99'),
      get('tree?reference=a&candidate=b&benchmark=z'),
      get('errors?reference=a&reference=b'),
      get('constructor'),
      get('%'),
      post('sql', []),
      post('notes', {}),
      post('import', {}),
    ];
    for (const response of await Promise.all(malformed)) {
      expect(Math.floor(response.status / 100)).toBe(4);
      expect(await response.text()).not.toMatch(/^$|\n\s+at /);
    }
  });
});

describe('tables', () => {
  test('errors come as Arrow, worst first', async () => {
    expect(await rowsOf('errors?reference=a&candidate=b')).toMatchObject([
      { benchmark: 'y', referenceCpi: 2, candidateCpi: 1, error: -0.5 },
      { benchmark: 'x', error: expect.closeTo(0.1) },
    ]);
  });

  test('counters are summed over the paired benchmarks alone, and a missing one is null', async () => {
    const rows = await rowsOf('counters?reference=a&candidate=b');
    const row = (name) => rows.find(({ counter }) => counter === name);
    expect(row('l1d.misses')).toMatchObject({
      reference: 40,
      candidate: 80,
      referencePerKilo: 20,
      candidatePerCycle: 80 / 2100,
    });
    expect(row('own')).toMatchObject({ reference: 1, candidate: null, lacking: 1 });
  });

  test('timed regions that start at different counts are numbered alike', async () => {
    for (const [name, first] of [
      ['early', 16],
      ['late', 48],
    ]) {
      await writeRun(workspace, { name, kind: 'import', source: 'test' }, async (run) => {
        const trace = run.newTrace();
        await trace.append(steadyTrace(first, 1024));
        await run.add(
          resultOf('t', { firstInstruction: first, lastInstruction: first + 1023 }),
          await trace.finish(),
        );
      });
    }
    const asked = 'reference=early&candidate=late&benchmark=t&side=reference';
    expect((await rowsOf(`trace?${asked}&page=0`))[0]).toMatchObject({ sequence: 48, fetch: 16 });
    expect(await (await get(`find?${asked}&text=xor&after=50`)).json()).toBe(54);
    expect(await (await get(`find?${asked}&text=0x80000004&after=5000`)).json()).toBe(49);
    expect(await (await get(`find?${asked}&text=%27%25`)).json()).toBeNull();
  });

  test('a name that has moved to a newer run gives that run', async () => {
    for (const cycles of [1500, 3000]) {
      await storeRun(workspace, 'moving', [resultOf('x', { cycles })]);
      expect((await rowsOf('errors?reference=a&candidate=moving'))[0].candidateCpi).toBe(
        cycles / 1000,
      );
    }
  });
});

describe('notes', () => {
  test('notes saved at once are all kept, a damaged one hides no other, and each is deleted alone', async () => {
    const about = {
      reference: 'a',
      candidate: 'b',
      benchmark: null,
      counter: 'own',
      mark: 'bug',
      seen: { reference: 1, candidate: null },
    };
    const texts = Array.from({ length: 20 }, (_, index) => `note ${index}`);
    await Promise.all(texts.map((text) => post('notes', { ...about, text })));
    writeFileSync(join(workspace, 'notes', 'cut.json'), '{"text":');
    const listed = async (reference) => (await get(`notes?reference=${reference}`)).json();
    const notes = await listed('a');
    expect(notes.map(({ text }) => text).sort()).toEqual(texts.toSorted());
    expect(await listed('b')).toEqual([]);
    await fetch(`${server.url}api/notes/${notes[0].name}`, { method: 'DELETE' });
    expect(await listed('a')).toEqual(notes.slice(1));
    renameRun(workspace, 'a', 'renamed');
    expect(await listed('renamed')).toEqual(notes.slice(1));
  });
});

describe('uploads', () => {
  const table = 'benchmark,cycles,instructions\nsieve,1200,1000\n';

  test('a folder becomes one run, and a bad file in it is named as it was dropped', async () => {
    const response = await upload(
      [
        ['all/good.csv', table],
        ['all/bad.csv', 'benchmark,cycles\nx,"'],
      ],
      'dropped',
    );
    expect(await response.json()).toMatchObject({
      run: 'dropped',
      benchmarks: 1,
      warnings: [expect.stringMatching(/^all.bad\.csv/)],
    });
  });

  test('an upload that is too large, leaves its folder or cannot be read leaves nothing behind', async () => {
    const before = readdirSync(box.folder, { recursive: true });
    expect(
      await statusOf(`${server.url}api/import`, { 'Content-Length': MAX_UPLOAD_BYTES + 1 }, 'POST'),
    ).toBe(413);
    for (const files of [
      [['../../x.csv', table]],
      [
        ['x.csv', table],
        ['x.csv', table],
      ],
      [['x.txt', 'words']],
      [],
    ]) {
      expect((await upload(files)).status).toBe(400);
    }
    expect(readdirSync(box.folder, { recursive: true })).toEqual(before);
  });
});
