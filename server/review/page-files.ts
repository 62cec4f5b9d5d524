import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { PACKAGE_ROOT } from '../package.ts';

/** The folder of the built page: `index.html`, `page.js` and `page.css`. */
export function pageFolder(): string {
  const folder = join(PACKAGE_ROOT, 'dist', 'web');
  if (existsSync(join(folder, 'index.html'))) return folder;
  throw new InputError(`The page is not built: ${folder} is missing. Run "npm run build:web".`);
}
