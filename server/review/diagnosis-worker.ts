import type { Diagnosis } from '../../analysis/diagnosis/types.ts';
import { diagnoseRuns } from '../analyses/diagnose.ts';

export default (task: Parameters<typeof diagnoseRuns>): Promise<Diagnosis> => diagnoseRuns(...task);
