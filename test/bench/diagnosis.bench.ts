// Scores `diagnose` on the bug catalogue, from anonymous exports.
// Flags: --parts known,changes,drawn,pairs   --seed N   --count N   --keep DIR (reuses its runs)
import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Random } from '../../analysis/vocabulary/random.ts';
import { findPrograms } from '../../microbenchmarks/suites.ts';
import { compare, diagnose, importFiles } from '../../server/api.ts';
import { exportRun } from '../../server/exporters/export-run.ts';
import { findRun, listRuns, removeRuns } from '../../server/store/runs.ts';
import { candidateOf, referenceOf } from '../../simulator/bugs/bug.ts';
import { drawBugs, parameterChanges, together } from '../../simulator/bugs/changes.ts';
import { KNOWN_BUGS } from '../../simulator/bugs/known.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../simulator/machine/platform.ts';
import { PRESETS } from '../../simulator/parameters/presets.ts';
import { simulate } from '../../simulator/simulate.ts';
import { storeRun } from '../support/results.ts';
import { median, printTable, scratch } from './timing.ts';

const { values: flags } = parseArgs({
  strict: false,
  options: {
    parts: { type: 'string', default: 'known,changes,drawn,pairs' },
    seed: { type: 'string', default: '100' },
    count: { type: 'string', default: '60' },
    keep: { type: 'string', default: scratch },
  },
});
const workspace = join(flags.keep, 'workspace');
const [seed, count] = [Number(flags.seed), Number(flags.count)];

const CORE = { isa: PRESETS.xiangshan.isa, platform: NAMED_PLATFORMS.linux };
/** A sixth of the default suite's time, which still reaches every component. */
const PROGRAMS =
  `probe-throughput probe-returns probe-mshrs-loads-spread-far probe-window-load-div-mul probe-chase probe-gather
  probe-streams probe-pages overlap recovery binary-search radix-sort hash-table chacha bytecode
  expression-tree fractions linked-list accounts sparse-set transpose frame-buffer n-body heat
  event-handlers`
    .split(/\s+/)
    .flatMap((name) => findPrograms(name, CORE))
    .map(({ name, build }) => readElf(build(), name));
const LEAST_ERROR = 0.02;
const stored = new Set(listRuns(workspace).runs.map(({ name }) => name));

/** Runs the programs, and imports their anonymous export. Returns the name of the import. */
async function anonymousRun(parameters) {
  const name = createHash('sha256').update(JSON.stringify(parameters)).digest('hex').slice(0, 12);
  if (stored.has(name)) return name;
  // Profiles and intervals place a finding but never name one, and take most of the time to store.
  const results = PROGRAMS.flatMap(
    (program) => simulate(program, { name: '', parameters, platform: CORE.platform }).benchmarks,
  );
  await storeRun(
    workspace,
    'named',
    results.map(({ profile, intervals, ...result }) => result),
    parameters,
  );
  const folder = join(scratch, name);
  await exportRun(findRun(workspace, 'named'), folder, { anonymous: true });
  await importFiles([folder], { workspace, name });
  await removeRuns(workspace, ['named']);
  rmSync(folder, { recursive: true });
  stored.add(name);
  return name;
}

/** Null for a bug that neither moves a benchmark enough nor corrupts a counter. */
async function judge(bug) {
  const sides = [await anonymousRun(referenceOf(bug)), await anonymousRun(candidateOf(bug))];
  const { maxAbsError, benchmarks } = await compare(...sides, { workspace });
  if (maxAbsError < LEAST_ERROR && !bug.components.includes('counters')) return null;
  const named = (await diagnose(...sides, { workspace })).findings.map(
    ({ component }) => component,
  );
  const within = (top) =>
    bug.components.every((component) => named.slice(0, top).includes(component));
  const unexplained = benchmarks
    .filter(({ error }) => Math.abs(error) >= LEAST_ERROR && referenceOf(bug).engine === 'detailed')
    .map((row) => Math.abs(row.unexplained / (row.candidateCpi - row.referenceCpi)));
  return { bug, named, isFirst: within(bug.components.length), isInThree: within(3), unexplained };
}

async function judgeAll(bugs) {
  const verdicts = [];
  for (const bug of bugs) verdicts.push(await judge(bug));
  return verdicts.filter(Boolean);
}

/** Pairs of drawn bugs on one core, in different components, each of which shows on its own. */
async function drawPairs() {
  const bugs = (await judgeAll(drawBugs(seed, count))).map(({ bug }) => bug);
  const coreOf = ({ preset, setting }) => `${preset} ${setting.engine}`;
  const pairs = bugs.flatMap((one, index) =>
    bugs
      .slice(0, index)
      .filter((other) => coreOf(one) === coreOf(other) && one.components[0] !== other.components[0])
      .map((other) => together([one, other])),
  );
  return new Random(seed).shuffled(pairs).slice(0, count / 2);
}

const PARTS = {
  known: () => KNOWN_BUGS,
  changes: () => new Random(seed).shuffled(parameterChanges()).slice(0, count),
  drawn: () => drawBugs(seed, count),
  pairs: drawPairs,
};

const percent = (share) => `${(100 * share).toFixed(1)}%`;

for (const part of flags.parts.split(',')) {
  const bugs = await PARTS[part]();
  const verdicts = await judgeAll(bugs);
  const score = (test) =>
    `${verdicts.filter(test).length} (${percent(verdicts.filter(test).length / verdicts.length)})`;
  const unexplained = verdicts.flatMap((verdict) => verdict.unexplained).sort((a, b) => a - b);
  const shares = [median(unexplained), unexplained[Math.floor(0.9 * unexplained.length)]].map(
    percent,
  );
  printTable(
    [
      'part',
      'bugs',
      'that show',
      'named first',
      'in the first three',
      'unexplained: median',
      '90th',
    ],
    [
      [
        part,
        bugs.length,
        verdicts.length,
        score(({ isFirst }) => isFirst),
        score(({ isInThree }) => isInThree),
        ...shares,
      ],
    ],
  );
  const misses = verdicts.filter(({ isFirst }) => !isFirst);
  const rows = misses.map(({ bug, named }) => [
    `${bug.preset} ${referenceOf(bug).engine}`,
    bug.name,
    named.slice(0, 3).join(', '),
  ]);
  if (rows.length > 0) printTable(['core', 'not named first', 'findings'], rows);
}
