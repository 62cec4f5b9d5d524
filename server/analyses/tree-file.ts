import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Tree } from '../../analysis/tree/tree.ts';
import { readWholeFile } from '../files/read.ts';

export const TREE_FILE = 'tree.yaml';

/** The tree, with the additions of this file or else of the workspace's own. */
export async function loadTree(workspace: string, file?: string): Promise<Tree> {
  const path = file ?? join(workspace, TREE_FILE);
  if (file === undefined && !existsSync(path)) return new Tree();
  // Few users have such a file, and these modules take longer to load than a comparison to run.
  const [{ parseTreeExtension }, { parseSettings }] = await Promise.all([
    import('../../analysis/tree/extension.ts'),
    import('../files/settings.ts'),
  ]);
  const { data, placeOf } = parseSettings(readWholeFile(path), path);
  return new Tree(parseTreeExtension(data, placeOf));
}
