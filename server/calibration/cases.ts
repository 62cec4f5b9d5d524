import type { Case } from '../../analysis/fit/problem.ts';
import { referenceOutcome } from './simulations.ts';
import type { Subject } from './subjects.ts';

/** Every step that is taken is checked against the probes, so together they must stay cheap. */
const PROBE_INSTRUCTIONS = 4_000_000;

/** What the search matches: the training programs, and the cheapest of the probes. */
export function casesOf(subjects: Subject[]): Map<Case, Subject> {
  const training = subjects.filter(({ set }) => set === 'training');
  let spent = 0;
  const probes = subjects
    .filter(({ set }) => set === 'probe')
    .sort((a, b) => a.cost - b.cost)
    .filter(({ cost }, index) => {
      spent += cost;
      return index === 0 || spent <= PROBE_INSTRUCTIONS;
    });
  return new Map(
    [...training, ...probes].map((subject) => {
      const { program, set, cost } = subject;
      const role = set === 'probe' ? 'probe' : 'program';
      return [{ name: program.name, role, cost, reference: referenceOutcome(subject) }, subject];
    }),
  );
}
