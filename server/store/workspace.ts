import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { statusOf } from '../files/status.ts';
import { writeFileAtomically } from '../files/write.ts';
import { VERSION } from '../package.ts';

export const DEFAULT_WORKSPACE = '.plumbline';
/** Rises when an older version could no longer read what this one writes. */
export const FORMAT = 1;

const MARKER = 'workspace.json';

export function refuseNewerFormat(what: string, marker: { format: number; version: string }): void {
  if (!(marker.format > FORMAT)) return;
  throw new InputError(
    `${what} has format ${marker.format}, written by Plumbline ${marker.version}; ` +
      `this is Plumbline ${VERSION}, which reads format ${FORMAT}. Upgrade Plumbline.`,
  );
}

/** Refuses what is no workspace of this version. One that does not exist yet is an empty one. */
export function checkWorkspace(workspace: string): void {
  if (workspace === '') {
    throw new InputError('The workspace has no name. Give --workspace a folder.');
  }
  if (statusOf(workspace)?.isFile()) {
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
