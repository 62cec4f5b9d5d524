import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { importFiles } from '../../../server/importers/import-files.ts';

const root = mkdtempSync(join(tmpdir(), 'plumbline import '));
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** A new folder with these files, by their paths within it. */
export function folderOf(files = {}) {
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const fileOf = (content, name = 'sample.txt') => join(folderOf({ [name]: content }), name);

/** What `importFiles` gives, with the rows of the traces as `instructions` and `loads`. */
export async function importPaths(paths, options = {}) {
  const rows = { instructions: [], loads: [] };
  const onTrace = (benchmark, chunk) => {
    for (const table of ['instructions', 'loads']) {
      const columns = Object.entries(chunk[table]);
      chunk[table].sequence.forEach((_, row) => {
        const cells = columns.map(([name, column]) => [name, column[row]]);
        rows[table].push({ benchmark, ...Object.fromEntries(cells) });
      });
    }
  };
  return { ...(await importFiles(paths, { onTrace, ...options })), ...rows };
}

export const importContent = (content, options) => importPaths([fileOf(content)], options);

/** The one benchmark of a file that has to import without complaint. */
export async function benchmarkIn(content, options) {
  const { benchmarks, failures, warnings } = await importContent(content, options);
  expect({ failures, warnings, benchmarks: benchmarks.length }).toEqual({
    failures: [],
    warnings: [],
    benchmarks: 1,
  });
  return benchmarks[0];
}

/** The one message for a file that has to be refused. */
export async function refusalOf(content, options) {
  const { benchmarks, failures } = await importContent(content, options);
  expect(benchmarks).toEqual([]);
  expect(failures).toHaveLength(1);
  return failures[0];
}

export const timesOf = ({ benchmarks }) =>
  benchmarks.map(({ benchmark, cycles, instructions }) => [benchmark, cycles, instructions]);
