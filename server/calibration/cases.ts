import { groupsOf } from '../../analysis/fit/loss.ts';
import type { Case } from '../../analysis/fit/problem.ts';
import { stressOf } from '../../analysis/measure/stresses.ts';
import { referenceOutcome } from './simulations.ts';
import type { Subject } from './subjects.ts';

const MOST_ALIKE = 9;

function caseOf(subject: Subject): Case | null {
  const { program, set, cost, reference } = subject;
  const common = { name: program.name, cost, reference: referenceOutcome(subject) };
  if (set !== 'probe') return set === 'training' ? { ...common, role: 'program' } : null;
  const stresses = reference.flatMap(({ benchmark }) => stressOf(benchmark) ?? []);
  // The time of a single access is mostly jitter, and `measure` has read all that it says.
  if (2 * stresses.filter(({ isSingle }) => isSingle).length > stresses.length) return null;
  if (stresses.some(({ isErratic }) => isErratic)) return null;
  const components = [...new Set(stresses.flatMap((stress) => stress.components))];
  return { ...common, role: 'probe', components };
}

/** A few of each group of probes, since each costs time. */
function thinned(cases: Case[]): Case[] {
  return groupsOf(cases).flatMap((alike) => {
    const step = alike[0].role === 'probe' ? Math.ceil(alike.length / MOST_ALIKE) : 1;
    return alike.filter((_, index) => index % step === 0);
  });
}

/** What the search matches: the training programs and most probes, and never a validation program. */
export function casesOf(subjects: Subject[]): Map<Case, Subject> {
  const all = new Map(
    subjects.flatMap((subject): [Case, Subject][] => {
      const item = caseOf(subject);
      return item ? [[item, subject]] : [];
    }),
  );
  const kept = new Set(thinned([...all.keys()]));
  return new Map([...all].filter(([item]) => kept.has(item)));
}
