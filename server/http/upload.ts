import { createWriteStream, mkdirSync, openSync, readdirSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { dirname, join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import { MAX_UPLOAD_BYTES, type UploadAnswer } from '../../analysis/review/queries.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { errorCode } from '../files/errors.ts';
import { importRun, sourceOf } from '../importers/import-run.ts';
import { withScratch } from '../store/scratch.ts';
import { Refusal } from './guards.ts';

const MAX_FILES = 4000;

/** Creates an uploaded file, whose path must lead down from the folder and be new. */
function create(folder: string, name = ''): number {
  const steps = name.split(/[\\/]/);
  if (steps.some((step) => /^\.{0,2}$|\p{Cc}/u.test(step))) {
    throw new InputError(`A file cannot be named ${JSON.stringify(name)}. Rename it.`);
  }
  const path = join(folder, ...steps);
  try {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'wx');
  } catch (error) {
    if (!['EEXIST', 'ENOTDIR', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) throw error;
    throw new InputError(
      `The name "${name}" is repeated or too long. Drop the folders that hold the files.`,
    );
  }
}

function formReader({ headers }: IncomingMessage): busboy.Busboy {
  if (!(Number(headers['content-length']) <= MAX_UPLOAD_BYTES)) {
    const limit = `${MAX_UPLOAD_BYTES / 2 ** 20} MiB`;
    throw new Refusal(
      413,
      `An upload states its length, at most ${limit}. Use "plumbline import" for more.`,
    );
  }
  const limits = { files: MAX_FILES, fields: 0 };
  try {
    return busboy({ headers, limits, preservePath: true, defParamCharset: 'utf8' });
  } catch {
    throw new Refusal(415, 'Send the files as multipart/form-data.');
  }
}

/** Streams the files of a form into a folder. The whole form is read, so that an error can be heard. */
async function receive(request: IncomingMessage, folder: string): Promise<void> {
  const form = formReader(request);
  const writes: Promise<unknown>[] = [];
  const errors: unknown[] = [];
  form.on('filesLimit', () => {
    errors.push(
      new Refusal(413, `An upload holds at most ${MAX_FILES} files. Use "plumbline import".`),
    );
  });
  form.on('file', (_, content, { filename }) => {
    const fail = (error: unknown): void => {
      errors.push(error);
      content.resume();
    };
    try {
      const file = createWriteStream('', { fd: create(folder, filename) });
      writes.push(new Promise<void>((done) => file.on('error', fail).on('close', done)));
      content.on('error', () => file.destroy()).pipe(file);
    } catch (error) {
      content.on('error', fail);
      fail(error);
    }
  });
  await pipeline(request, form).catch(() =>
    errors.push(new InputError('The upload broke off. Try again.')),
  );
  await Promise.all(writes);
  if (errors.length > 0) throw errors[0];
}

/** Imports the files of a request as one run. */
export function importUpload(
  workspace: string,
  request: IncomingMessage,
  name?: string,
): Promise<UploadAnswer> {
  return withScratch(workspace, async (scratch) => {
    // A lone stats.txt names its benchmark after its folder.
    const folder = join(scratch, 'upload');
    mkdirSync(folder);
    await receive(request, folder);
    const entries = readdirSync(folder);
    if (entries.length === 0) throw new InputError('The upload holds no file.');
    const source = sourceOf(entries);
    // As on the command line, the name of a single folder is no part of its benchmarks' names.
    const root = entries.length === 1 ? join(folder, entries[0]) : folder;
    const { run, notes, warnings, failures } = await importRun(workspace, [root], { name, source });
    const asDropped = (lines: string[]): string[] =>
      lines.map((line) => line.replaceAll(folder + sep, '').replaceAll(folder, 'the upload'));
    if (!run) throw new InputError(asDropped(failures).join('\n'));
    return {
      run: run.name,
      benchmarks: run.manifest.benchmarks,
      notes: asDropped(notes),
      warnings: asDropped([...failures, ...warnings]),
    };
  });
}
