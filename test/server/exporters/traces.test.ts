import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { exportChampSim, exportKanata } from '../../../server/exporters/export-traces.ts';
import { writeRun } from '../../../server/store/write-run.ts';
import { loadTarget } from '../../../server/targets/load.ts';
import { assemble } from '../../../simulator/isa/assembler/assemble.ts';
import { writeElf } from '../../../simulator/machine/elf-writer.ts';
import { resultOf, steadyTrace } from '../../support/results.ts';
import { folderOf, importPaths } from '../importers/support.ts';

test('a trace exported as Kanata has the same stages when it is read back, and a safe file name', async () => {
  const chunk = steadyTrace(0, 4096);
  const run = await writeRun(folderOf(), { kind: 'run', source: 'test' }, async (writer) => {
    const trace = writer.newTrace();
    await trace.append(chunk);
    await writer.add(resultOf('../a b'), await trace.finish());
  });
  const folder = folderOf();
  expect(await exportKanata(run, folder)).toEqual(['__a_b.kanata']);
  const { instructions, loads, warnings } = await importPaths([folder]);
  expect(warnings).toEqual([]);
  for (const [name, column] of Object.entries(chunk.instructions)) {
    expect(
      instructions.map((row) => row[name]),
      name,
    ).toEqual([...column]);
  }
  expect(loads.map(({ sequence }) => sequence)).toEqual([...chunk.loads.sequence]);
});

/** By ChampSim's rules, in which 6 is the stack pointer, 25 the flags and 26 the instruction pointer. */
function kindOf(record) {
  const [writes, reads] = [[...record.subarray(10, 12)], [...record.subarray(12, 16)]];
  const readsOther = reads.some((register) => ![0, 6, 25, 26].includes(register));
  if (record.readBigUInt64LE(16)) return 'store';
  if (record.readBigUInt64LE(32)) return 'load';
  if (!writes.includes(26)) return 'other';
  if (writes.includes(6)) {
    return reads.includes(26) ? `${readsOther ? 'indirect ' : ''}call` : 'return';
  }
  if (reads.includes(26)) return record[9] ? 'taken' : 'not taken';
  return readsOther ? 'indirect jump' : 'jump';
}

test('a ChampSim trace shows each kind of branch and access, and stops at the limit', async () => {
  const source = `
    _start: sd a0, -8(sp)
            ld a1, -8(sp)
            bne a0, a1, _start
            beq a0, a1, call
            nop
    call:   jal leaf
            jalr ra, 8(ra)
    leaf:   ret
    loop:   j loop`;
  const elf = writeElf(assemble(source, { isa: 'rv64im', text: 0x10000, data: 0x20000 }));
  const folder = folderOf();
  const [file] = await exportChampSim(
    [{ name: 'p', build: () => elf }],
    loadTarget('xiangshan'),
    folder,
    9,
  );
  const bytes = gunzipSync(readFileSync(join(folder, file)));
  const records = Array.from({ length: bytes.length / 64 }, (_, i) =>
    bytes.subarray(64 * i, 64 * i + 64),
  );
  expect(records.map(kindOf)).toEqual([
    'store',
    'load',
    'not taken',
    'taken',
    'call',
    'return',
    'indirect call',
    'jump',
    'jump',
  ]);
  expect(records[0].readBigUInt64LE(0)).toBe(0x10000n);
  expect(records[1].readBigUInt64LE(32)).toBe(records[0].readBigUInt64LE(16));
});
