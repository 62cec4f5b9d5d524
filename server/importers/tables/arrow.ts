import { runInNewContext } from 'node:vm';
import type { Table as ArrowTable } from 'apache-arrow';
import { MAX_WHOLE_FILE_BYTES, MIB, refuseLargeFile } from '../../files/read.ts';
import type { Format } from '../format.ts';
import { orDamaged } from '../log.ts';
import type { Source } from '../source.ts';
import { withinWindowLimit } from '../zstd-frames.ts';
import { readResults } from './results.ts';
import { type Cell, cellOf, refuseLargeTable, rowNumber, type Table } from './table.ts';

/** To decode a file, with one more for each MiB: far more than a sound one takes. */
const DECODING_SECONDS = 1;

/** Each buffer of a file may be compressed, as pandas does by default. Together they have a limit. */
async function createCodecs() {
  const [{ Decompress }, lz4] = await Promise.all([import('fzstd'), import('lz4js')]);
  // The host commits no page of it until that is written.
  const room = new Uint8Array(MAX_WHOLE_FILE_BYTES);
  let used = 0;
  const append = (bytes: Uint8Array): void => {
    refuseLargeFile(used + bytes.length);
    room.set(bytes, used);
    used += bytes.length;
  };
  const codec = (expand: (data: Uint8Array) => void) => ({
    decode(data: Uint8Array): Uint8Array {
      const start = used;
      expand(data);
      refuseLargeFile(used);
      const expanded = room.subarray(start, used);
      // Arrow lays typed arrays over it.
      used = 8 * Math.ceil(used / 8);
      return expanded;
    },
  });
  return {
    lz4: codec((data) => {
      used += lz4.default.decompressFrame(data, room.subarray(used));
    }),
    zstd: codec((data) => {
      for (const frame of withinWindowLimit([data])) new Decompress(append).push(frame, true);
    }),
  };
}

export async function readArrow(source: Source): Promise<ArrowTable> {
  const { CompressionType, compressionRegistry, tableFromIPC } = await import('apache-arrow');
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of source.bytes()) {
    bytes += chunk.length;
    refuseLargeFile(bytes);
    chunks.push(chunk);
  }
  const { lz4, zstd } = await createCodecs();
  compressionRegistry.set(CompressionType.LZ4_FRAME, lz4);
  compressionRegistry.set(CompressionType.ZSTD, zstd);
  // The library trusts the counts in a file's metadata, and a corrupt one keeps it busy for minutes.
  const decode = (): ArrowTable => tableFromIPC(Buffer.concat(chunks));
  const timeout = Math.ceil(1000 * (DECODING_SECONDS + bytes / MIB));
  const table: ArrowTable = runInNewContext('decode()', { decode }, { timeout });
  refuseLargeTable(table.numRows, table.numCols);
  return table;
}

export function arrowColumn(table: ArrowTable, name: string): Cell[] {
  const column = table.getChild(name);
  // Only a decimal has a scale.
  const scale: number | undefined = column?.type.scale;
  return Array.from(column ?? [], (value: { valueOf(scale: number): unknown } | null) =>
    cellOf(scale === undefined ? value : value?.valueOf(scale)),
  );
}

function rowsOf(table: ArrowTable): Table {
  const columns = table.schema.fields.map(({ name }) => name);
  const cells = columns.map((name) => arrowColumn(table, name));
  const rows = Array.from({ length: table.numRows }, (_, row) =>
    cells.map((column) => column[row]),
  );
  return { columns, rows, placeOf: rowNumber };
}

/** Arrow IPC, as a file (Feather 2) or as a stream. */
export const arrow: Format = {
  name: 'arrow',
  magic: /^(ARROW1|\xff{4}[\s\S]{2}\0\0)/,
  async read(reading) {
    const table = await orDamaged('its Arrow data', async () =>
      rowsOf(await readArrow(reading.source)),
    );
    return readResults(table, reading);
  },
};
