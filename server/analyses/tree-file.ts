import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Tree } from '../../analysis/tree/tree.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';

export const TREE_FILE = 'tree.yaml';
const MAX_TREE_FILE_CHARACTERS = 256 * 1024;

/** The tree, with the additions of this file or else of the workspace's own. */
export async function loadTree(workspace: string, file?: string): Promise<Tree> {
  const path = file ?? join(workspace, TREE_FILE);
  if (file === undefined && !existsSync(path)) return new Tree();
  // Few users have such a file, and these modules take longer to load than a comparison to run.
  const [{ parse }, { parseTreeExtension }, { readTextFile }] = await Promise.all([
    import('yaml'),
    import('../../analysis/tree/extension.ts'),
    import('../importers/text.ts'),
  ]);
  const text = readTextFile(path);
  if (text.length > MAX_TREE_FILE_CHARACTERS) {
    throw new InputError(
      `${path}: a tree file holds at most ${MAX_TREE_FILE_CHARACTERS / 1024} KiB. Shorten it.`,
    );
  }
  try {
    return new Tree(parseTreeExtension(parse(text, { logLevel: 'error' })));
  } catch (error) {
    throw new InputError(`${path}: ${(error as Error).message.split('\n')[0].replace(/:$/, '.')}`);
  }
}
