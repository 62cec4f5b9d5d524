import type { Case } from '../case.ts';
import type { Signal, Suspect } from '../signal.ts';
import { events, waiting } from './kinds.ts';

export function orderingSignals(suite: Case): Signal[] {
  const ordering = (aspect: Suspect['aspect'], next: string): Suspect => ({
    component: 'memory-dependence',
    aspect,
    causes: ['backend'],
    node: 'memory.ordering',
    next,
  });
  const overlap = ordering(
    'parallelism',
    'Check how finely a load is compared with older stores, and what the dependence predictor learns. `clusters` shows the instructions.',
  );
  const penalty = '2 + (lsu.waitCycles / lsu.waits ?? 2)';
  const waits = suite.both('lsu.falseWaits')
    ? events(
        {
          ...overlap,
          faults: [
            "the candidate's loads wait for stores that they do not overlap",
            "the reference's loads wait for stores that they do not overlap",
          ],
        },
        {
          what: 'needless waits for a store',
          count: 'lsu.falseWaits',
          penalty,
        },
      )
    : events(
        {
          ...overlap,
          faults: [
            "the candidate's loads wait for stores more often",
            "the candidate's loads wait for stores less often",
          ],
        },
        { what: 'waits for a store', count: 'lsu.waits', penalty, slack: 0.5 },
      );
  const replays = ordering('miss-rate', 'Compare the memory-dependence predictors.');
  const forwarding = ordering('latency', 'Compare when a load can take its data from a store.');
  return [
    waits,
    events(replays, {
      what: 'replays of loads that passed a store',
      count: 'lsu.violations',
      penalty: '40',
    }),
    waiting(forwarding, 'waiting for older stores', 'lsu.waitCycles'),
  ];
}
