import { basename } from 'node:path';
import type { Format } from './format.ts';
import { FORMATS } from './formats.ts';
import type { Source } from './source.ts';

export interface Detection {
  format: Format | null;
  /** Why it has no format. */
  cause?: string;
  /** Its first block of text. */
  head: string;
}

const MAGIC_BYTES = 16;

const bySignature = (block: string): Format | undefined =>
  FORMATS.find(({ signature }) => signature?.test(block));

/** A few NULs, as a serial console leaves them, do not make a log binary. */
function isBinary(head: string): boolean {
  const sample = head.slice(0, 4096);
  const controls = sample.replace(/\P{Cc}|\s/gu, '');
  return controls.length > sample.length / 20;
}

async function magicOf(source: Source): Promise<string> {
  for await (const chunk of source.bytes()) return chunk.toString('latin1', 0, MAGIC_BYTES);
  return '';
}

function unknown(source: Source, head: string): Detection {
  const refuse = (cause: string): Detection => ({ format: null, cause, head });
  if (source.isDamaged) return refuse('its compressed data are cut off or corrupt. Copy it again.');
  if (head.trim() === '') {
    const isStats = basename(source.path).startsWith('stats.txt');
    const hint = isStats
      ? 'gem5 ended, or is still running, before any dump'
      : 'nothing was written to it';
    return refuse(`it is empty: ${hint}.`);
  }
  const names = FORMATS.map(({ name }) => name).join(', ');
  return refuse(
    `it holds no results in a known format (${names}). For counters with your own names, add --map.`,
  );
}

/** Tells a file's format by its content. Other output may come first, so all of it is searched. */
export async function detect(source: Source): Promise<Detection> {
  const magic = await magicOf(source);
  const binary = FORMATS.find((format) => format.magic?.test(magic));
  if (binary) return { format: binary, head: '' };
  let head: string | undefined;
  for await (const block of source.blocks()) {
    const isFirst = head === undefined;
    head ??= block;
    if (isFirst && isBinary(head)) {
      const cause = magic.startsWith('\x7fELF')
        ? 'it is a program, not a result. Give it to `plumbline run`.'
        : 'it is binary, and neither Parquet nor Arrow. Unpack an archive, or save a sheet as CSV.';
      return { format: null, cause, head: '' };
    }
    const format =
      bySignature(block) ??
      FORMATS.find((other) => isFirst && !other.isLastResort && other.recognizes?.(block));
    if (format) return { format, head };
  }
  const text = head ?? '';
  const format = FORMATS.find((other) => other.isLastResort && other.recognizes?.(text));
  return format ? { format, head: text } : unknown(source, text);
}
