import type { Point } from '../../analysis/fit/problem.ts';
import type { CalibrationStage, ErrorSummary } from '../../analysis/vocabulary/calibration.ts';
import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { Simulations } from './simulations.ts';
import type { Subject } from './subjects.ts';

export interface Score {
  benchmark: string;
  set: 'training' | 'validation';
  /** Both sides run the same instructions, so the error in cycles is the error in CPI. */
  error: number;
}

/** A point's error on every benchmark but the probes. */
export async function scoresAt(
  point: Point,
  subjects: Subject[],
  simulations: Simulations,
): Promise<Score[]> {
  const scores = subjects.map(async (subject) => {
    const { set, reference, program } = subject;
    if (set === 'probe') return [];
    const outcome = await simulations.run(point, subject);
    return reference.map(({ benchmark, cycles }) => {
      const candidate = outcome?.cycles[benchmark];
      if (candidate && cycles) return { benchmark, set, error: candidate / cycles - 1 };
      const cause = outcome
        ? `${program.name} printed no time for ${benchmark}.`
        : simulations.lastFailure;
      throw new ProgramError(`The candidate failed. ${cause}`);
    });
  });
  return (await Promise.all(scores)).flat();
}

function summaryOf(scores: Score[], set: Score['set']): ErrorSummary {
  const errors = scores.filter((score) => score.set === set).map(({ error }) => Math.abs(error));
  const sum = errors.reduce((total, error) => total + error, 0);
  return { meanAbsError: sum / errors.length, maxAbsError: Math.max(...errors) };
}

export function stageOf(name: string, scores: Score[]): CalibrationStage {
  const isValidated = scores.some(({ set }) => set === 'validation');
  const validation = isValidated ? summaryOf(scores, 'validation') : null;
  return { name, training: summaryOf(scores, 'training'), validation };
}
