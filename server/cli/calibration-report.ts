import type { Diagnosis } from '../../analysis/diagnosis/types.ts';
import type { Calibration, CalibrationStage } from '../../analysis/vocabulary/calibration.ts';
import type { CalibrationReport } from '../calibration/calibrate.ts';
import { percent } from '../calibration/model-file.ts';
import { formatTable } from './table.ts';
import { bold, formatCount, formatError, wrap } from './text.ts';

const WORST_PROGRAMS = 8;
const FINDINGS = 3;
const SOURCES = ['measured', 'fitted', 'pinned', 'unconstrained'] as const;

export function describeErrors({ training, validation }: Omit<CalibrationStage, 'name'>): string {
  return Object.entries({ training, validation })
    .flatMap(([set, errors]) =>
      errors
        ? `${set} ${percent(errors.meanAbsError)} mean, ${percent(errors.maxAbsError)} worst`
        : [],
    )
    .join('; ');
}

function stageTable({ stages }: Calibration): string {
  const rows = stages.map(({ name, training, validation }) => [
    name,
    ...[training, validation].flatMap((errors) =>
      errors ? [percent(errors.meanAbsError), percent(errors.maxAbsError)] : [null, null],
    ),
  ]);
  return formatTable(['error after', 'training mean', 'worst', 'validation mean', 'worst'], rows);
}

function programTable({ programs }: Calibration): string {
  const rows = programs
    .toSorted((a, b) => Math.abs(b.after) - Math.abs(a.after))
    .slice(0, WORST_PROGRAMS)
    .map(({ benchmark, set, before, after }) => [
      benchmark,
      set,
      formatError(before),
      formatError(after),
    ]);
  return formatTable(['furthest off', 'set', 'before', 'after'], rows);
}

function remainder({ findings, limits, reference, candidate }: Diagnosis): string {
  const lines = findings
    .slice(0, FINDINGS)
    .map(({ component, summary }, index) => wrap(`${index + 1}. ${component}: ${summary}`, '   '));
  if (lines.length === 0)
    return wrap(['Diagnosis names no cause for what is left.', ...limits].join(' '));
  return [
    bold('What is left'),
    ...lines,
    `More: plumbline diagnose ${reference} ${candidate}`,
  ].join('\n');
}

export function formatCalibration(calibration: CalibrationReport): string {
  const { out, converged, evaluations, diagnosis } = calibration;
  const counts = SOURCES.map((source) => [
    calibration.parameters.filter((p) => p.source === source).length,
    source,
  ])
    .filter(([count]) => count !== 0)
    .map((pair) => pair.join(' '));
  const ending = converged
    ? `The search converged after ${formatCount(evaluations)} evaluations.`
    : `The search was cut short after ${formatCount(evaluations)} evaluations. Repeat the command to go on from there.`;
  return [
    bold(wrap(`Wrote ${out}. CPI error: ${describeErrors(calibration)}.`)),
    stageTable(calibration),
    programTable(calibration),
    wrap(`Parameters: ${counts.join(', ')}. ${ending}`),
    ...(diagnosis ? [remainder(diagnosis)] : []),
  ].join('\n\n');
}
