import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { FORMATS } from '../../../server/importers/formats.ts';
import { testWith } from '../../support/needs.ts';
import { EXAMPLES, lines } from './examples.ts';
import { importContent, timesOf } from './support.ts';

const WAYS = {
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'as UTF-16': (text) => iconv.encode(text.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true }),
  'as UTF-16 with no mark': (text) => iconv.encode(text, 'utf-16be'),
  'with no last line end': (text) => text.trimEnd(),
  'with no-break spaces': (text) => text.replace(/(?<=[\w:]) (?= *\w)/g, '\u00a0'),
  'with blank lines': (text) => `\n${text.replaceAll('\n', '\n\n')}`,
  'with gzip, in two members': (text) =>
    Buffer.concat([gzipSync(text.slice(0, 30)), gzipSync(text.slice(30))]),
};

async function expectSame(text, saved) {
  const [clean, other] = [await importContent(text), await importContent(saved)];
  expect(other.failures).toEqual([]);
  for (const part of ['benchmarks', 'parameters', 'formats', 'instructions', 'loads']) {
    expect(other[part]).toEqual(clean[part]);
  }
}

test('each text format has an example, and is known by its content', async () => {
  const names = FORMATS.filter(({ magic, name }) => !magic && name !== 'plumbline').map(
    ({ name }) => name,
  );
  expect(Object.keys(EXAMPLES).sort()).toEqual(names.sort());
  for (const [name, text] of Object.entries(EXAMPLES)) {
    const { formats, benchmarks } = await importContent(text);
    expect(formats).toEqual({ [name]: 1 });
    if (!/kanata|o3pipeview|bbv/.test(name)) {
      expect(benchmarks[0]).toMatchObject({ cycles: 1200, instructions: 1000 });
    }
  }
});

test.each(Object.entries(WAYS))('every format gives the same result %s', async (_, save) => {
  for (const text of Object.values(EXAMPLES)) await expectSame(text, save(text));
});

test('every log gives the same result after much other output, some of it coloured', async () => {
  const noise = '\x1b[32minfo\x1b[0m: still starting up, 3 of 4\n'.repeat(3000);
  for (const [name, text] of Object.entries(EXAMPLES)) {
    if (!/csv|json|pairs/.test(name)) await expectSame(text, `${noise}${text}exiting\n`);
  }
});

for (const tool of ['zstd', 'xz']) {
  testWith(tool)(
    `a file that ${tool} has compressed gives the same result, and its start if it is cut off`,
    async () => {
      const text = lines(
        Array.from({ length: 12_000 }, (_, i) => `@bench b${i} cycles=${i ** 2} instructions=7`),
      );
      const compressed = execFileSync(tool, ['-1', '-c'], { input: text });
      const [all, start] = [
        await importContent(compressed),
        await importContent(compressed.subarray(0, compressed.length >> 1)),
      ];
      expect(timesOf(all).at(-1)).toEqual(['b11999', 11_999 ** 2, 7]);
      expect(start.benchmarks.length).toBeGreaterThan(1000);
      expect(timesOf(start).slice(0, -1)).toEqual(
        timesOf(all).slice(0, start.benchmarks.length - 1),
      );
      expect(start.warnings.join()).toMatch(/compressed data are cut off/);
    },
  );
}

test('a legacy code page is guessed with a warning, or given', async () => {
  const table = (name) => lines('benchmark,cycles', `${name},1`);
  const guessed = await importContent(iconv.encode(table('café'), 'windows-1252'));
  expect(timesOf(guessed)).toEqual([['café', 1, null]]);
  expect(guessed.warnings).toEqual([expect.stringMatching(/read as windows-1252; --encoding/)]);
  expect(
    timesOf(await importContent(iconv.encode(table('香山'), 'gbk'), { encoding: 'gbk' })),
  ).toEqual([['香山', 1, null]]);
});
