import type { ParameterValue } from './run.ts';

/** CPI errors over a set of programs, as fractions. */
export interface ErrorSummary {
  meanAbsError: number;
  maxAbsError: number;
}

/** The model's errors when a stage had ended; the first stage is the starting point. */
export interface CalibrationStage {
  name: string;
  training: ErrorSummary;
  validation: ErrorSummary | null;
}

export interface CalibratedParameter {
  key: string;
  value: ParameterValue;
  source: 'measured' | 'fitted' | 'pinned' | 'unconstrained';
}

/** One program's signed CPI error under the starting model and under the result. */
export interface CalibratedProgram {
  benchmark: string;
  set: 'training' | 'validation';
  before: number | null;
  after: number;
}

/** What `calibrate` keeps in the workspace, written again as the search goes on. */
export interface Calibration {
  target: string;
  finished: boolean;
  /** The best mean training error so far, each time that it fell. */
  progress: {
    seconds: number;
    evaluations: number;
    stage: string;
    meanAbsError: number;
    /** The parameters that this step set. */
    changes?: Record<string, ParameterValue>;
  }[];
  stages: CalibrationStage[];
  parameters: CalibratedParameter[];
  programs: CalibratedProgram[];
}
