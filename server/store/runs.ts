/*
 * A run's folder is `runs/NAME@n`, and the highest n of a name goes by the bare name. So one
 * rename both stores a run and moves the name, and no reader ever sees a folder change.
 */
import { renameSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import { namesIn } from '../files/status.ts';
import { claimFolder, flush } from '../files/write.ts';
import { openRun, type RunLocation, type StoredRun } from './manifest.ts';
import { withScratch } from './scratch.ts';
import { checkWorkspace, markWorkspace } from './workspace.ts';

/** File systems take 255 bytes, and the number needs some. */
const MAX_FOLDER_NAME = 240;

interface Version extends RunLocation {
  base: string;
  number: number;
}

export interface DamagedRun extends RunLocation {
  problem: string;
}

const hex = (character: string): string => character.charCodeAt(0).toString(16).padStart(2, '0');
const encode = (name: string): string =>
  name.replace(/^\.|[%/\\:*?"<>|[\]]/g, (character) => `%${hex(character)}`);
const decode = (folder: string): string =>
  folder.replace(/%([\da-f]{2})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

export function checkRunName(name: string): void {
  const refuse = (cause: string): never => {
    throw new InputError(`A run cannot be named ${JSON.stringify(name.slice(0, 80))}: ${cause}.`);
  };
  if (name.trim() === '') refuse('give a name that is not empty');
  if (/\p{Cc}/u.test(name)) refuse('leave out control characters');
  if (/@\d+$/.test(name)) refuse('an ending such as @1 stands for an earlier run of a name');
  if (Buffer.byteLength(encode(name)) > MAX_FOLDER_NAME) refuse('give a shorter name');
}

function versionsIn(workspace: string): Version[] {
  checkWorkspace(workspace);
  const newest = new Map<string, number>();
  const versions = namesIn(join(workspace, 'runs')).flatMap((entry) => {
    const match = /^(.+)@(\d+)$/s.exec(entry);
    if (!match) return [];
    const [base, number] = [decode(match[1]), Number(match[2])];
    newest.set(base, Math.max(number, newest.get(base) ?? 0));
    return { base, number, folder: resolve(workspace, 'runs', entry) };
  });
  return versions.map(({ base, number, folder }) => {
    const name = number === newest.get(base) ? base : `${base}@${number}`;
    return { name, base, number, folder };
  });
}

/** Every run, the newest first. */
export function listRuns(workspace: string): { runs: StoredRun[]; damaged: DamagedRun[] } {
  const runs: StoredRun[] = [];
  const damaged: DamagedRun[] = [];
  for (const { name, folder } of versionsIn(workspace)) {
    try {
      runs.push(openRun({ name, folder }));
    } catch (error) {
      damaged.push({ name, folder, problem: (error as Error).message });
    }
  }
  runs.sort((a, b) => b.manifest.created.localeCompare(a.manifest.created));
  return { runs, damaged };
}

function locate(workspace: string, name: string): RunLocation {
  const versions = versionsIn(workspace);
  const found = versions.find((version) => version.name === name);
  if (found) return { name, folder: found.folder };
  const names = versions.map((version) => version.name);
  const remedy =
    names.length === 0
      ? ' It has no runs yet: make one with `plumbline run` or `plumbline import`.'
      : suggestion(name, names) || ' `plumbline runs` lists them.';
  throw new InputError(`There is no run "${name}" in the workspace ${workspace}.${remedy}`);
}

export function findRun(workspace: string, name: string): StoredRun {
  return openRun(locate(workspace, name));
}

/** Renames a folder into place, unless another command got there first. */
function claim(workspace: string, source: string, name: string, number: number): string | null {
  const folder = resolve(workspace, 'runs', `${encode(name)}@${number}`);
  markWorkspace(workspace);
  if (!claimFolder(source, folder)) return null;
  flush(dirname(folder));
  return folder;
}

/** Makes a finished folder the newest run of a name. */
export function publishAs(workspace: string, source: string, name: string): RunLocation {
  const earlier = versionsIn(workspace).filter(({ base }) => base === name);
  for (let number = Math.max(0, ...earlier.map((version) => version.number)) + 1; ; number++) {
    const folder = claim(workspace, source, name, number);
    if (folder) return { name, folder };
  }
}

/** Gives a finished folder the first name of `stem-1`, `stem-2`, … that no run has. */
export function publishFresh(workspace: string, source: string, stem: string): RunLocation {
  const taken = new Set(versionsIn(workspace).map(({ base }) => base));
  const plain = stem.replace(/[^\p{L}\p{N}._-]+/gu, '-').replace(/^[-.]+|-+$/g, '');
  for (let count = 1; ; count++) {
    const name = `${[...plain].slice(0, 40).join('') || 'run'}-${count}`;
    const folder = taken.has(name) ? null : claim(workspace, source, name, 1);
    if (folder) return { name, folder };
  }
}

/** A run that had the new name stays, as with any reused name. */
export function renameRun(workspace: string, name: string, newName: string): void {
  checkRunName(newName);
  const { folder } = locate(workspace, name);
  if (name !== newName) publishAs(workspace, folder, newName);
}

/** Removes all of these runs, damaged or not, or none if a name is unknown. */
export async function removeRuns(workspace: string, names: string[]): Promise<void> {
  const folders = [...new Set(names)].map((name) => locate(workspace, name).folder);
  await withScratch(workspace, async (scratch) => {
    for (const [index, folder] of folders.entries()) renameSync(folder, join(scratch, `${index}`));
  });
}
