import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { VERSION } from '../package.ts';

export const DEFAULT_WORKSPACE = '.plumbline';
/** Rises when an older version could no longer read what this one writes. */
export const FORMAT = 1;

const MARKER = 'workspace.json';
const HOST = encodeURIComponent(hostname());

export const randomName = (): string => randomBytes(6).toString('hex');

export const errorCode = (error: unknown): string | undefined =>
  (error as NodeJS.ErrnoException | null)?.code;

/** The names in a folder, or none where there is no such folder. */
export function namesIn(folder: string): string[] {
  return statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
}

/** Readers see the old content or the new, never a part. Creates the folders above the file. */
export function writeFileAtomically(
  path: string,
  content: string | Uint8Array,
  mode?: number,
): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = join(dirname(path), `.${randomName()}.tmp`);
  try {
    writeFileSync(temporary, content, { mode });
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

export function refuseNewerFormat(what: string, marker: { format: number; version: string }): void {
  if (!(marker.format > FORMAT)) return;
  throw new InputError(
    `${what} has format ${marker.format}, written by Plumbline ${marker.version}; ` +
      `this is Plumbline ${VERSION}, which reads format ${FORMAT}. Upgrade Plumbline.`,
  );
}

/** Refuses what is no workspace of this version. One that does not exist yet is an empty one. */
export function checkWorkspace(workspace: string): void {
  if (statSync(workspace, { throwIfNoEntry: false })?.isFile()) {
    throw new InputError(`The workspace ${workspace} is a file. Give --workspace a folder.`);
  }
  let marker = { format: FORMAT, version: VERSION };
  try {
    marker = { ...JSON.parse(readFileSync(join(workspace, MARKER), 'utf8')) };
  } catch {
    // Each run states its own format too, so a lost marker costs nothing.
  }
  refuseNewerFormat(`The workspace ${workspace}`, marker);
}

/** Call before keeping anything in the workspace. */
export function markWorkspace(workspace: string): void {
  const marker = join(workspace, MARKER);
  if (existsSync(marker)) return;
  writeFileAtomically(marker, `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

/** Removes the scratch folders of this machine's processes that were killed. */
export function sweepScratch(workspace: string): void {
  for (const name of namesIn(join(workspace, 'tmp'))) {
    const [host, pid] = name.split('+');
    if (host === HOST && !isAlive(Number(pid))) {
      rmSync(join(workspace, 'tmp', name), { recursive: true, force: true });
    }
  }
}

/** Removes empty folders from `folder` up to `top`, and stops at one that is in use. */
function removeEmpty(folder: string, top: string): void {
  try {
    rmdirSync(folder);
  } catch {
    return;
  }
  if (folder !== top) removeEmpty(dirname(folder), top);
}

/** Returns the outermost folder that had to be created. */
function createFolder(folder: string, attempts = 5): string {
  try {
    return mkdirSync(folder, { recursive: true }) ?? folder;
  } catch (error) {
    // Another command may just have removed the empty folder above.
    if (errorCode(error) !== 'ENOENT' || attempts === 1) throw error;
    return createFolder(folder, attempts - 1);
  }
}

const openScratches = new Set<() => void>();
process.on('exit', () => {
  for (const release of [...openScratches].reverse()) release();
});

/**
 * Lends a folder on the workspace's file system, from which finished work is renamed into place.
 * If nothing was kept, the workspace is afterwards as it was, or absent if it was absent.
 */
export async function withScratch<Result>(
  workspace: string,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  checkWorkspace(workspace);
  sweepScratch(workspace);
  const parent = resolve(workspace, 'tmp');
  const folder = join(parent, `${HOST}+${process.pid}+${randomName()}`);
  const created = createFolder(folder);
  const release = (): void => {
    openScratches.delete(release);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    removeEmpty(parent, created === folder ? parent : created);
  };
  openScratches.add(release);
  try {
    return await work(folder);
  } finally {
    release();
  }
}
