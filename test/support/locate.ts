import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const OTHER_NAMES = { chromium: ['chromium-browser', 'google-chrome', 'google-chrome-stable'] };

/** The path of a program on PATH, or undefined. */
export function locate(program) {
  const folders = process.env.PATH.split(delimiter);
  return [program, ...(OTHER_NAMES[program] ?? [])]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
}
