import { appendFileSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { PACKAGE_ROOT } from '../../server/package.ts';
import { printTable, scratch, timeCommand } from './timing.ts';

/*
 * Times `plumbline import`, storing included, on real files that are repeated to two sizes, one
 * ten times the other. `--small` makes both a tenth as large.
 */

const SHARED = resolve(PACKAGE_ROOT, '../shared');
const SCALE = process.argv.includes('--small') ? 0.1 : 1;

/** Folders as gem5 leaves them, each with its own numbers. */
function gem5Tree(files) {
  const sample = join(SHARED, 'samples/gem5/stream-base');
  const [stats, config] = ['stats.txt', 'config.ini'].map((name) =>
    readFileSync(join(sample, name), 'utf8'),
  );
  const root = join(scratch, 'gem5');
  for (let i = 0; i < files; i++) {
    const folder = join(root, `benchmark-${i}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'stats.txt'),
      stats.replace(/(?<= )\d{4,}(?= )/g, (value) => Number(value) + i),
    );
    writeFileSync(join(folder, 'config.ini'), config.replace(/^cmd=.*/m, `cmd=benchmark-${i}`));
  }
  return { path: root, bytes: files * (stats.length + config.length) };
}

/** The RSD core's log again and again, with new ids and new notes each time. */
function kanataLog(bytes) {
  const log = gunzipSync(readFileSync(join(SHARED, 'rtl/rsd/trace/gather.kanata.gz'))).toString();
  const body = log.slice(log.indexOf('\nC\t') + 1);
  const ids = body.match(/^I\t/gm).length;
  const path = join(scratch, 'long.kanata');
  writeFileSync(path, 'Kanata\t0004\nC=\t-1\n');
  for (let copy = 0; statSync(path).size < bytes; copy++) {
    const renumber = (_, prefix, id) => prefix + (Number(id) + copy * ids);
    appendFileSync(path, body.replace(/(^[ILSER]\t|\(g:)(\d+)/gm, renumber));
  }
  return { path, bytes: statSync(path).size };
}

function rowsOf(label, create, largest) {
  const [small, large] = [largest / 10, largest].map((size) => {
    const { path, bytes } = create(size);
    const timing = timeCommand('import', path);
    for (const used of [path, join(scratch, '.plumbline')]) rmSync(used, { recursive: true });
    return { size, bytes, ...timing };
  });
  return [small, large].map(({ size, bytes, seconds, cpuSeconds, megabytes }) => [
    label(size),
    seconds.toFixed(1),
    cpuSeconds.toFixed(1),
    (bytes / 1e6 / seconds).toFixed(0),
    (bytes / 1e6 / cpuSeconds).toFixed(0),
    megabytes.toFixed(0),
    (cpuSeconds / small.cpuSeconds).toFixed(1),
  ]);
}

printTable(
  ['input', 'seconds', 'CPU seconds', 'MB/s', 'MB a CPU second', 'peak MB', 'CPU ÷ smaller'],
  [
    ...rowsOf((files) => `${files} gem5 folders`, gem5Tree, 1000 * SCALE),
    ...rowsOf((bytes) => `${bytes / 1e6} MB of Kanata`, kanataLog, 1e9 * SCALE),
  ],
);
