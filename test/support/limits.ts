import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { MIB } from '../../server/files/read.ts';
import { literal, withConnection } from '../../server/store/database.ts';
import { assemble } from '../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../simulator/machine/elf-writer.ts';
import { countdown } from './programs.ts';

const CSV = 'benchmark,cycles,instructions\nb,1200,1000\n';
const times = (count, item) => Array.from({ length: count }, (_, index) => item(index));
/** A compressed file of so many MiB of a text, as members that each expand less than 500 times. */
const gzipOf = (mebibytes, line) =>
  Buffer.concat(Array(mebibytes).fill(gzipSync(Buffer.alloc(MIB, line), { level: 1 })));

/** A zstd frame with this header, and one block that holds the table as it is. */
function zstdFrame(...header) {
  const block = [(1 + (CSV.length << 3)) & 255, CSV.length >> 5, 0];
  return Buffer.from([0x28, 0xb5, 0x2f, 0xfd, ...header, ...block, ...Buffer.from(CSV)]);
}

function writersIn(folder) {
  const file = (name, ...pieces) => {
    writeFileSync(join(folder, name), '');
    for (const piece of pieces) appendFileSync(join(folder, name), piece);
    return name;
  };
  return {
    file,
    /** Filled up with zeros, which take no room on the disk. */
    sparse(name, start, bytes) {
      truncateSync(join(folder, file(name, start)), bytes);
      return name;
    },
    async parquet(query) {
      const path = literal(join(folder, 't.parquet'));
      await withConnection((connection) => connection.run(`COPY (${query}) TO ${path}`));
      return 't.parquet';
    },
  };
}

/**
 * For each limit in docs/limits.md, the message and the arguments of a command whose input is past it.
 * They run in `folder`, whose workspace has a run named `r`.
 */
export function commandsPastLimits(folder) {
  const { file, sparse, parquet } = writersIn(folder);
  const target = (text) => ['targets', file('t.yaml', text)];
  const tree = (text) => ['compare', 'r', 'r', '--tree', file('tree.yaml', text)];
  const mapping = (name) => ['import', file('t.csv', CSV), '--map', name];
  const aliases = times(9, (n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]\n`);
  const leaves = (count) => times(count, (n) => `{ node: n${n}, formula: 1 }`);
  const spread = { isa: 'rv64i', text: 0x1_0000, data: 0x4000_0000 };
  return [
    [
      'an ELF file',
      /larger than 256 MiB/,
      () => ['run', 'in-order', sparse('p.elf', countdown(1), 257 * MIB)],
    ],
    [
      'an endless input',
      /larger than 256 MiB/,
      () => ['run', 'in-order', file('p.elf', countdown(1)), '--stdin', '/dev/zero'],
    ],
    [
      'ELF segments',
      /over 256 segments/,
      () => ['run', 'in-order', file('p.elf', countdown(1).with(57, 2))],
    ],
    [
      'a flat binary',
      /limited to 256/,
      () => [
        'emit',
        'in-order',
        file('p.elf', writeElf(assemble('nop\n.data\n.byte 1', spread))),
        '--format',
        'bin',
        '--out',
        'out',
      ],
    ],
    [
      'a target file',
      /larger than 256 KiB/,
      () => ['targets', sparse('t.yaml', 'isa: \xe9', 127 * MIB)],
    ],
    ['a mapping file', /larger than 256 KiB/, () => mapping(file('m.yaml', '#'.repeat(300_000)))],
    ['a tree file', /larger than 256 KiB/, () => tree('#'.repeat(300_000))],
    [
      'YAML nesting',
      /nest more than 64/,
      () => mapping(file('m.yaml', `a: ${'['.repeat(200_000)}`)),
    ],
    ['YAML aliases', /more than 100,000 values/, () => target(`a0: &a0 x\n${aliases.join('')}`)],
    [
      'a chain of extends',
      /more than 16 files/,
      () => ['targets', times(20, (n) => file(`t${n}.yaml`, `extends: t${n + 1}.yaml`))[0]],
    ],
    [
      "a knob's values",
      /more than 4096 values/,
      () => target('command: [sh, "{k}"]\nknobs: { k: { min: 0, max: 1000000000 } }'),
    ],
    [
      'a recording',
      /larger than 128 MiB/,
      () => ['targets', sparse('r.jsonl', '{"recording": 1}', 129 * MIB)],
    ],
    [
      "a formula's length",
      /the limit is 4000/,
      () => tree(`metrics: { m: ${'1+'.repeat(100_000)}1 }`),
    ],
    [
      "a formula's nesting",
      /nests more than 32/,
      () => tree(`metrics: { m: ${'('.repeat(3000)} }`),
    ],
    [
      'a chain of formulas',
      /more than 32 other/,
      () => tree(`metrics: { ${times(400, (n) => `m${n}: m${n + 1} + m${n + 1}`)} }`),
    ],
    [
      "a product's children",
      /more than 8 children/,
      () => tree(`nodes: [{ parent: cpi, node: x, operator: "*", children: [${leaves(40)}] }]`),
    ],
    [
      "a tree's additions",
      /more than 500/,
      () => tree(`nodes: [{ parent: cpi, node: x, children: [${leaves(5000)}] }]`),
    ],
    [
      'a line',
      /longer than the limit of 16 MiB/,
      () => ['import', sparse('t.log', '@bench b cycles=1\n', 4000 * MIB)],
    ],
    [
      'expansion',
      /16 MiB plus 500 times/,
      () => ['import', file('t.gz', ...Array(1000).fill(gzipSync(Buffer.alloc(8 * MIB, '\n'))))],
    ],
    [
      'a zstd window',
      /window is over 128 MiB/,
      () => ['import', file('t.zst', zstdFrame(0, (17 << 3) + 1))],
    ],
    [
      "a later frame's window",
      /window is over 128 MiB/,
      () => ['import', file('t.zst', zstdFrame(0, 0), zstdFrame(0xa0, 0, 0, 0, 0x70))],
    ],
    ['a CSV file', /larger than 128 MiB/, () => ['import', sparse('t.csv', CSV, 129 * MIB)]],
    [
      'a CSV file, expanded',
      /larger than 128 MiB/,
      () => ['import', file('t.csv.gz', gzipSync(CSV), gzipOf(200, 'benchmark,1200,1000\n'))],
    ],
    [
      'CSV cells',
      /20,000,000 cells/,
      () => ['import', file('t.csv', CSV, 'b,1,1\n'.repeat(10_100_000))],
    ],
    [
      'JSON cells',
      /20,000,000 cells/,
      () => [
        'import',
        file('t.json', '{"cycles": [', `${'1,'.repeat(1000)}\n`.repeat(20_100), '1]}'),
      ],
    ],
    [
      'sparse JSON cells',
      /20,000,000 cells/,
      () => [
        'import',
        file('t.jsonl', times(50_000, (n) => `{"cycles": 1, "c${n}": 1}\n`).join('')),
      ],
    ],
    [
      'Parquet cells',
      /20,000,000 cells/,
      async () => [
        'import',
        await parquet(`SELECT ${times(1001, (n) => `1 AS c${n}`)} FROM range(20000)`),
      ],
    ],
    [
      'Arrow cells',
      /20,000,000 cells/,
      () => [
        'import',
        file('t.arrow', tableToIPC(tableFromArrays({ cycles: new Int8Array(20_000_001) }))),
      ],
    ],
    [
      'JSON nesting',
      /nests more than 64/,
      () => ['import', file('t.json', `{"cycles": 1, "a": ${'['.repeat(1_000_000)}`)],
    ],
    [
      '@bench lines',
      /more than 100000 @bench/,
      () => [
        'run',
        file('t.yaml', 'command: [yes, "@bench b cycles=1 instructions=1"]'),
        file('p.elf', countdown(1)),
      ],
    ],
    [
      "a sweep's values",
      /more than 10000/,
      () => ['sweep', 'in-order', '--vary', 'memory.latency=1..1000000000'],
    ],
    [
      "a run's name",
      /a shorter name/,
      () => ['import', file('t.csv', CSV), '--name', 'n'.repeat(241)],
    ],
    [
      "a query's length",
      /at most 100000 characters/,
      () => ['sql', `SELECT ${'1+'.repeat(50_000)}1`],
    ],
    [
      "a query's memory",
      /more than 512MB/,
      () => ['sql', 'SELECT list(range) FROM range(2000000000)'],
    ],
  ];
}

/** The same for the server: a path under `api/`, the status, and the request's headers and body. */
export function requestsPastLimits() {
  const json = (value) => ({
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(value),
  });
  const note = {
    reference: 'r',
    candidate: 'r',
    benchmark: null,
    counter: 'c',
    mark: 'bug',
    seen: { reference: 1, candidate: 1 },
  };
  const part = (n) =>
    `--b\r\nContent-Disposition: form-data; name="f"; filename="${n}.csv"\r\n\r\n\r\n`;
  const form = { 'content-type': 'multipart/form-data; boundary=b' };
  return [
    ["a request's body", 'sql', 413, json({ query: ' '.repeat(300_000) })],
    ['a note', 'notes', 400, json({ ...note, text: 'x'.repeat(10_001) })],
    [
      "an upload's size",
      'import',
      413,
      { headers: { ...form, 'content-length': 512 * MIB + 1 }, body: '' },
    ],
    [
      "an upload's files",
      'import',
      413,
      { headers: form, body: `${times(4001, part).join('')}--b--` },
    ],
  ];
}
