import type { Compared, Focus, RunRow } from '../../analysis/review/queries.ts';
import type { Query } from '../data/use-query.ts';

export interface ViewProps {
  /** Those of the address. */
  options: Record<string, string>;
  runs: Query<RunRow[]>;
  /** A view of the workspace may find these names empty. */
  compared: Compared;
  focus: Focus;
}
