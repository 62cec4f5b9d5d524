import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { NoteDraft } from '../../analysis/review/notes.ts';
import type { Named } from '../../analysis/review/queries.ts';
import type { Calibration } from '../../analysis/vocabulary/calibration.ts';
import type { Measurement } from '../../analysis/vocabulary/measurement.ts';
import type { Sampling } from '../../analysis/vocabulary/sampling.ts';
import type { Bottlenecks, Sweep } from '../../analysis/vocabulary/what-if.ts';
import { sha256 } from '../files/hash.ts';
import { namesIn } from '../files/status.ts';
import { writeFileAtomically } from '../files/write.ts';
import { checkWorkspace, markWorkspace } from './workspace.ts';

/** The small JSON files that a workspace keeps beside its runs, by their folder. */
interface Documents {
  measurements: Measurement;
  calibrations: Calibration;
  samplings: Sampling;
  sweeps: Sweep;
  bottlenecks: Bottlenecks;
  /** The run's id keeps a note with a reference that is renamed. */
  notes: NoteDraft & { referenceId?: string };
}

type Kind = keyof Documents;

/** A field without which a file is not of its kind. */
const TELLING_FIELD = {
  measurements: 'curves',
  calibrations: 'stages',
  notes: 'seen',
  samplings: 'slices',
  sweeps: 'designs',
  bottlenecks: 'parts',
};

/** Any text can be a name, so the file has its plain characters and a hash of the whole. */
function pathOf(workspace: string, kind: Kind, name: string): string {
  const hash = sha256(name).slice(0, 8);
  return join(workspace, kind, `${name.replace(/\W+/g, '-').slice(-60)}-${hash}.json`);
}

/** Replaces the document of this name, all at once. */
export function saveDocument<Of extends Kind>(
  workspace: string,
  kind: Of,
  name: string,
  document: Documents[Of],
): Named<Documents[Of]> {
  checkWorkspace(workspace);
  markWorkspace(workspace);
  const named = { ...document, name, saved: new Date().toISOString() };
  writeFileAtomically(pathOf(workspace, kind, name), `${JSON.stringify(named)}\n`);
  return named;
}

export function removeDocument(workspace: string, kind: Kind, name: string): void {
  rmSync(pathOf(workspace, kind, name), { force: true });
}

/** The newest first. A damaged file is reported and does not hide the others. */
export function listDocuments<Of extends Kind>(
  workspace: string,
  kind: Of,
  onDamaged: (message: string) => void,
): Named<Documents[Of]>[] {
  const files = namesIn(join(workspace, kind)).filter((file) => file.endsWith('.json'));
  const documents = files.flatMap((file) => {
    const path = join(workspace, kind, file);
    try {
      const document = JSON.parse(readFileSync(path, 'utf8'));
      if (typeof document.saved === 'string' && document[TELLING_FIELD[kind]]) return [document];
    } catch {
      // It is reported below, like one that parses but is something else.
    }
    onDamaged(`${path} is damaged and was left out. Repair or remove it.`);
    return [];
  });
  return documents.sort((a, b) => b.saved.localeCompare(a.saved));
}
