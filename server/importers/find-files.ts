import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { EXPORT_MANIFEST } from '../exporters/layout.ts';
import { causeOf } from '../files/errors.ts';

export interface FoundFile {
  path: string;
  /** The user named it, so it must be read or refused; a folder may hold anything. */
  isNamed: boolean;
}

/** What lies in folders of results without being one, and may well quote one. */
const OTHER_EXTENSIONS =
  'md|rst|tex|html?|ipynb|pdf|png|jpe?g|svg|dot|py|sh|[ch](pp)?|cc|hh|s|scala|s?v|[jt]s|ya?ml|' +
  'elf|o|cpt|pmem|champsimtrace(.gz|.xz)?';
const OTHER_NAMES = 'readme|licen[cs]e|makefile|citations|config.(ini|json|dot)';
const NOT_A_RESULT = new RegExp(`^[.]|^(${OTHER_NAMES})\\b|[.](${OTHER_EXTENSIONS})$`, 'i');

/** A folder may be called `namd.s`, so only its being hidden rules it out. */
const mayHoldResults = (entry: Dirent): boolean =>
  entry.isFile() ? !NOT_A_RESULT.test(entry.name) : !/^(\.|node_modules$)/.test(entry.name);

const inOrder = new Intl.Collator('en', { numeric: true }).compare;

/** The files at and under the paths, each once. An exported run counts as its manifest alone. */
export function findFiles(
  paths: string[],
  fail: (path: string, cause: string) => void,
): FoundFile[] {
  const files: FoundFile[] = [];
  const seen = new Set<string>();

  function visit(path: string, isNamed: boolean): void {
    try {
      const real = realpathSync(path);
      if (seen.has(real)) return;
      seen.add(real);
      const status = statSync(real);
      if (status.isFile()) files.push({ path, isNamed });
      else if (status.isDirectory()) visitFolder(path);
      else if (isNamed) fail(path, 'it is a pipe or a device. Save its output to a file first.');
    } catch (error) {
      fail(path, causeOf(error));
    }
  }

  function visitFolder(folder: string): void {
    const manifest = join(folder, EXPORT_MANIFEST);
    const isWorkspace =
      existsSync(join(folder, 'workspace.json')) && existsSync(join(folder, 'runs'));
    if (existsSync(manifest)) visit(manifest, true);
    else if (!isWorkspace) {
      const entries = readdirSync(folder, { withFileTypes: true });
      const names = entries.filter(mayHoldResults).map(({ name }) => name);
      for (const name of names.sort(inOrder)) visit(join(folder, name), false);
    }
  }

  // A shell pattern such as `export/*` or `m5out/*` means the same as the folder.
  const manifests = paths.filter((path) => basename(path) === EXPORT_MANIFEST);
  const exports = new Set(manifests.map((path) => dirname(path)));
  for (const path of paths) {
    if (manifests.includes(path) || !exports.has(dirname(path))) visit(path, true);
  }
  return files;
}
