import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { test } from 'vitest';
import { locate } from './locate.ts';

/** Real files of other tools and RTL measurements, kept beside the checkout. */
export const SHARED = resolve(import.meta.dirname, '../../../shared');

const isPresent = (need) => (need === 'shared' ? existsSync(SHARED) : Boolean(locate(need)));

/**
 * `test`, for tests that need programs on PATH or `'shared'`. Where one is absent they are skipped
 * under a name that says so; in CI they run, and fail.
 */
export function testWith(...needs) {
  const absent = process.env.CI ? [] : needs.filter((need) => !isPresent(need));
  if (absent.length === 0) return (name, body, timeout) => test(name, body, timeout);
  return (name, body) => test.skip(`${name} (needs ${absent.join(', ')})`, body);
}
