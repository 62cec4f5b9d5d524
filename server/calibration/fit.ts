import type { Budget } from '../../analysis/fit/evaluator.ts';
import type { Incumbent } from '../../analysis/fit/incumbent.ts';
import type { Point } from '../../analysis/fit/problem.ts';
import { search } from '../../analysis/fit/search.ts';
import type { Calibration, CalibrationStage } from '../../analysis/vocabulary/calibration.ts';
import { type Candidate, provenanceOf, type Readings } from './candidate.ts';
import { casesOf } from './cases.ts';
import { type Score, scoresAt, stageOf } from './scores.ts';
import type { Simulations } from './simulations.ts';
import type { Subject } from './subjects.ts';

const STAGE_NAMES: Record<string, string> = {
  start: 'measurement',
  latency: 'latencies',
  missRate: 'miss rates',
};

export interface FitRequest extends Budget {
  /** The reference's name. */
  target: string;
  subjects: Subject[];
  readings: Readings;
  candidate: Candidate;
  simulations: Simulations;
  seed: number;
  /** Called whenever the record has grown. */
  onChange(calibration: Calibration, endedStage?: CalibrationStage): void;
}

export interface FitResult {
  calibration: Calibration;
  point: Point;
  evaluations: number;
  /** False if the budget ended the search. */
  converged: boolean;
}

function meanTrainingError(best: Incumbent): number {
  const errors = best.problem.cases
    .filter(({ role }) => role === 'program')
    .flatMap((item) =>
      best.resultOf(item).residuals.slice(0, Object.keys(item.reference.cycles).length),
    )
    .map((residual) => Math.abs(residual));
  return errors.reduce((sum, error) => sum + error, 0) / errors.length;
}

/** Fits a candidate to the training programs and probes, and scores it after every stage. */
export async function fit(request: FitRequest): Promise<FitResult> {
  const { target, subjects, candidate, simulations, onChange } = request;
  const started = Date.now();
  const calibration: Calibration = {
    target,
    finished: false,
    progress: [],
    stages: [],
    parameters: [],
    programs: [],
  };
  let before: Score[] | undefined;
  const endStage = async (name: string, point: Point) => {
    const scores = await scoresAt(point, subjects, simulations);
    const first = before ?? scores;
    before = first;
    const stage = stageOf(STAGE_NAMES[name] ?? name, scores);
    calibration.stages.push(stage);
    calibration.programs = scores.map(({ benchmark, set, error }, index) => ({
      benchmark,
      set,
      before: first[index].error,
      after: error,
    }));
    onChange(calibration, stage);
  };

  await endStage('uncalibrated', candidate.uncalibrated);
  const plan = candidate.plan(request.readings);
  const cases = casesOf(subjects);
  let previous: Point | undefined;
  const found = await search(
    {
      ...plan,
      cases: [...cases.keys()],
      simulate: (point, item) => simulations.run(point, cases.get(item) as Subject),
    },
    {
      ...request,
      onStage: endStage,
      onProgress(stage, best, { evaluations }) {
        const seconds = (Date.now() - started) / 1000;
        const meanAbsError = meanTrainingError(best);
        const last = previous ?? best.point;
        const changes = Object.entries(best.point).filter(([key, value]) => value !== last[key]);
        previous = best.point;
        calibration.progress.push({
          seconds,
          evaluations,
          stage: STAGE_NAMES[stage] ?? stage,
          meanAbsError,
          changes: Object.fromEntries(changes),
        });
        onChange(calibration);
      },
    },
  );
  calibration.parameters = provenanceOf(candidate, plan, found.point, found.constrained);
  calibration.finished = true;
  onChange(calibration);
  return {
    calibration,
    point: found.point,
    evaluations: found.spent.evaluations,
    converged: found.converged,
  };
}
