import { ratio, relativeChange, sum } from '../compare/statistics.ts';
import type { Timed } from '../compare/types.ts';
import { figure, LEVEL_NAMES, movement, sentence } from '../compare/words.ts';
import { difference, known, onBothSides, type Sides } from '../vocabulary/sides.ts';
import {
  capacitiesDiffer,
  capacityOf,
  describeCapacities,
  QUEUES,
  type Queue,
} from './capacity.ts';
import { topOf } from './histogram.ts';
import {
  type ChecklistRow,
  type LevelComparison,
  MLP_LEVELS,
  type MlpLevel,
  type Verdict,
} from './types.ts';

/** What a suspect's own counters say; null without them. */
type Clue = { moved: boolean; text: string } | null;

interface Suspect {
  suspect: string;
  /** The innermost level that it affects. */
  from: MlpLevel;
  clue: (pair: Sides<Timed>) => Clue;
}

/** Waiting has moved once it changes by half, and by a twentieth of the time. */
function waiting(pair: Sides<Timed>, what: string, names: string[]): Clue {
  const perInstruction = known(
    onBothSides(pair, ({ counters, instructions }) => {
      const counted = names.flatMap((name) => counters[name] ?? []);
      return counted.length > 0 ? ratio(sum(counted), instructions) : null;
    }),
  );
  if (!perInstruction) return null;
  const cpi = pair.reference.cycles / pair.reference.instructions;
  const moved =
    Math.abs(relativeChange(perInstruction.reference, perInstruction.candidate)) > 0.5 &&
    Math.abs(difference(perInstruction)) > 0.05 * cpi;
  return {
    moved,
    text: `the wait for ${what}, in cycles per instruction, ${movement(perInstruction)}`,
  };
}

function program({ reference, candidate }: Sides<Timed>): Clue {
  const moved = Math.abs(relativeChange(reference.instructions, candidate.instructions)) > 0.01;
  const counts = { reference: reference.instructions, candidate: candidate.instructions };
  return { moved, text: `the instruction count ${movement(counts)}` };
}

function window(pair: Sides<Timed>): Clue {
  for (const queue of Object.keys(QUEUES) as Queue[]) {
    const capacities = onBothSides(pair, (side) => capacityOf(side, queue));
    if (capacitiesDiffer(capacities)) {
      return { moved: true, text: `the ${QUEUES[queue]} holds ${describeCapacities(capacities)}` };
    }
  }
  const isCounted = known(onBothSides(pair, (side) => capacityOf(side, 'rob').used));
  return (
    isCounted && { moved: false, text: 'no queue fills at a size that the other side exceeds' }
  );
}

function loadThroughput(pair: Sides<Timed>): Clue {
  const ports = waiting(pair, 'an L1D port', ['l1d.portWaitCycles']);
  const most = known(
    onBothSides(pair, ({ histograms }) => topOf(histograms['issue.loadPerCycle'])),
  );
  if (ports?.moved || !most) return ports;
  return {
    moved: difference(most) !== 0,
    text: `the most loads issued in a cycle ${movement(most)}`,
  };
}

const mshrs = (cache: 'l1d' | 'l2' | 'l3', from: MlpLevel): Suspect => ({
  suspect: `${LEVEL_NAMES[cache]} MSHRs`,
  from,
  clue: (pair) => waiting(pair, `an ${LEVEL_NAMES[cache]} MSHR`, [`${cache}.mshrWaitCycles`]),
});

const throughput = (cache: 'l2' | 'l3', filled: string): Suspect => ({
  suspect: `${LEVEL_NAMES[cache]} throughput`,
  from: cache,
  clue: (pair) =>
    waiting(pair, `${LEVEL_NAMES[cache]} ports and fills`, [
      `${cache}.portWaitCycles`,
      `${filled}.fillWaitCycles`,
    ]),
});

const SUSPECTS: Suspect[] = [
  { suspect: 'program dependences', from: 'l1d', clue: program },
  { suspect: 'window size', from: 'l1d', clue: window },
  {
    suspect: 'memory-dependence speculation',
    from: 'l1d',
    clue: (pair) => waiting(pair, 'older stores', ['lsu.waitCycles']),
  },
  { suspect: 'issue width and L1 throughput', from: 'l1d', clue: loadThroughput },
  mshrs('l1d', 'l2'),
  throughput('l2', 'l1d'),
  mshrs('l2', 'l3'),
  throughput('l3', 'l2'),
  mshrs('l3', 'memory'),
  {
    suspect: 'DRAM parallelism',
    from: 'memory',
    clue: (pair) => waiting(pair, 'DRAM banks and bandwidth', ['memory.waitCycles']),
  },
];

/** Outer levels see only what inner ones pass on, so only the first that differs is judged by its MLP. */
function verdictOf(seenAt: LevelComparison | undefined, isFirst: boolean, clue: Clue): Verdict {
  if (!seenAt) return clue && !clue.moved ? 'cleared' : 'unknown';
  if (!seenAt.differs) return 'cleared';
  if (!clue) return isFirst ? 'possible' : 'unknown';
  return clue.moved ? 'likely' : 'cleared';
}

function levelEvidence({ level, reference, candidate, differs }: LevelComparison): string {
  const means = known({ reference: reference?.mean, candidate: candidate?.mean });
  if (!means) return '';
  const change = differs
    ? movement(means)
    : `is alike (${figure(means.reference)}, ${figure(means.candidate)})`;
  const ceiling = differs && level !== 'l1d' ? (candidate?.ceiling ?? 0) : 0;
  const piled = ceiling > 1 ? `, piled against ${ceiling}` : '';
  return `MLP at the ${LEVEL_NAMES[level]} ${change}${piled}`;
}

export function checklistOf(pair: Sides<Timed>, levels: LevelComparison[]): ChecklistRow[] {
  const comparable = levels.filter(({ reference, candidate }) => reference && candidate);
  const first = comparable.find(({ differs }) => differs);
  const rows = SUSPECTS.map(({ suspect, from, clue: read }) => {
    const affected = MLP_LEVELS.slice(MLP_LEVELS.indexOf(from));
    const seenAt = comparable.find(({ level }) => affected.includes(level));
    const clue = read(pair);
    const verdict = verdictOf(seenAt, seenAt === first, clue);
    const restsOnLevel = seenAt && (!seenAt.differs || verdict !== 'cleared');
    const facts = [restsOnLevel && levelEvidence(seenAt), clue?.text].filter(Boolean);
    const evidence = sentence(facts.join('; ') || 'no counter shows it');
    return {
      suspect,
      levels: affected,
      verdict,
      evidence,
    };
  });
  // Dependences have no counter of their own: they are what is left when nothing else moved.
  if (first?.level === 'l1d' && rows.every(({ verdict }) => verdict !== 'likely')) {
    rows[0].verdict = 'possible';
  }
  return rows;
}
