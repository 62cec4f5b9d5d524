import { mkdirSync, rmdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { errorCode } from '../files/errors.ts';
import { namesIn } from '../files/status.ts';
import { randomName } from '../files/write.ts';
import { checkWorkspace } from './workspace.ts';

const HOST = encodeURIComponent(hostname());

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

/** Removes the scratch folders of this machine's processes that were killed. */
function sweepScratch(workspace: string): void {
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
 * A folder on the workspace's file system, from which finished work is renamed into place. It lasts
 * until it is released or the process ends. If nothing was kept, the workspace is then as it was,
 * or absent if it was absent.
 */
export function openScratch(workspace: string): { folder: string; release(): void } {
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
  return { folder, release };
}

/** Lends a scratch folder for the time of some work. */
export async function withScratch<Result>(
  workspace: string,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const { folder, release } = openScratch(workspace);
  try {
    return await work(folder);
  } finally {
    release();
  }
}
