import { readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import type { Part } from './schema.ts';
import { refuseNewerFormat } from './workspace.ts';

export const MANIFEST_FILE = 'manifest.json';

/** Where a run came from. */
export interface Provenance {
  kind: 'run' | 'import';
  /** The target, or the imported paths, as the user gave them. */
  source: string;
  parameters?: Record<string, ParameterValue> | null;
  isa?: string;
  programs?: { name: string; sha256: string }[];
  /** Runs that have the same one have the same tables. */
  resultsKey?: string;
  /** What a reader of the results should know, such as which dump an import chose. */
  notes?: string[];
}

export interface Manifest extends Provenance {
  format: number;
  /** Of the product that wrote the run. */
  version: string;
  /** Never reused, and kept through a rename: a key for anything computed from the run. */
  id: string;
  /** ISO 8601. */
  created: string;
  benchmarks: number;
  parts: Part[];
}

export interface RunLocation {
  /** `NAME` for the newest run of a name, and `NAME@1`, `NAME@2`, … for those before it. */
  name: string;
  /** An absolute path. */
  folder: string;
}

export interface StoredRun extends RunLocation {
  manifest: Manifest;
}

export function damaged({ name }: RunLocation, cause: string): InputError {
  return new InputError(
    `The run "${name}" is damaged: ${cause}. Run or import it again, or remove it with ` +
      '`plumbline runs remove`.',
  );
}

/** Reads a run's manifest, and checks that every file it lists is there and whole. */
export function openRun(location: RunLocation): StoredRun {
  const path = join(location.folder, MANIFEST_FILE);
  let manifest: Manifest;
  try {
    manifest = { ...JSON.parse(readFileSync(path, 'utf8')) };
  } catch {
    throw damaged(location, `${path} is missing or is not JSON`);
  }
  refuseNewerFormat(`The run "${location.name}"`, manifest);
  const isPart = (part?: Part): boolean =>
    typeof part?.file === 'string' && basename(part.file) === part.file;
  if (typeof manifest.created !== 'string' || !manifest.parts?.every?.(isPart)) {
    throw damaged(location, `${path} is not a run's manifest`);
  }
  for (const { file, bytes } of manifest.parts) {
    const size = statSync(join(location.folder, file), { throwIfNoEntry: false })?.size;
    if (size === undefined) throw damaged(location, `${file} is missing`);
    if (size !== bytes) throw damaged(location, `${file} has ${size} bytes instead of ${bytes}`);
  }
  return { ...location, manifest };
}
