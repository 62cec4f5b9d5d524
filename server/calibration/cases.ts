import type { Case } from '../../analysis/fit/problem.ts';
import { stressOf } from '../../analysis/measure/stresses.ts';
import { referenceOutcome } from './simulations.ts';
import type { Subject } from './subjects.ts';

function caseOf(subject: Subject): Case | null {
  const { program, set, cost, reference } = subject;
  const common = { name: program.name, cost, reference: referenceOutcome(subject) };
  if (set !== 'probe') return set === 'training' ? { ...common, role: 'program' } : null;
  const stresses = reference.flatMap(({ benchmark }) => stressOf(benchmark) ?? []);
  // The time of a single access is mostly jitter, and `measure` has read all that it says.
  if (2 * stresses.filter(({ isSingle }) => isSingle).length > stresses.length) return null;
  const components = [...new Set(stresses.flatMap((stress) => stress.components))];
  return { ...common, role: 'probe', components };
}

/** What the search matches: the training programs and most probes, and never a validation program. */
export function casesOf(subjects: Subject[]): Map<Case, Subject> {
  return new Map(
    subjects.flatMap((subject) => {
      const item = caseOf(subject);
      return item ? [[item, subject]] : [];
    }),
  );
}
