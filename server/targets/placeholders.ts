import { distance } from 'fastest-levenshtein';
import { InputError } from '../../analysis/vocabulary/errors.ts';

/** What every command can name, beside its knobs. */
export const PLACEHOLDERS = ['elf', 'bin', 'hex', 'name', 'folder'];

/** `${HOME}` belongs to a shell that the command starts. */
const PLACEHOLDER = /(?<!\$)\{([\w.-]{1,100})\}/g;

export function placeholdersIn(texts: string[]): Set<string> {
  return new Set(texts.flatMap((text) => [...text.matchAll(PLACEHOLDER)].map(([, name]) => name)));
}

/** Other braces stay, since scripts have them too. What is put in is never read again. */
export function fillPlaceholders(text: string, values: Map<string, string>): string {
  return text.replace(PLACEHOLDER, (whole, name) => values.get(name) ?? whole);
}

/** Refuses a name in braces that is one slip away from a known one. */
export function checkPlaceholders(used: Set<string>, known: string[]): void {
  for (const name of used) {
    const meant = known.find((other) => distance(name.toLowerCase(), other.toLowerCase()) <= 1);
    if (meant && !known.includes(name)) {
      throw new InputError(`there is no placeholder {${name}}. Did you mean {${meant}}?`);
    }
  }
}
