import { join } from 'node:path';
import { Piscina } from 'piscina';
import type { Diagnosis } from '../../analysis/diagnosis/types.ts';
import { PACKAGE_ROOT } from '../package.ts';
import type { Review } from './review.ts';

let pool: Piscina | undefined;

/** Diagnosing a large suite takes seconds, so it has a thread of its own and holds up no other view. */
export function diagnosisOf(review: Review): Promise<Diagnosis> {
  const { workspace, stored } = review;
  return review.remember('diagnosis', () => {
    pool ??= new Piscina({
      filename: join(PACKAGE_ROOT, 'dist', 'diagnosis.js'),
      minThreads: 1,
      maxThreads: 1,
    });
    return pool.run([workspace, stored.reference.name, stored.candidate.name]);
  });
}
