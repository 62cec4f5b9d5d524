import { useLayoutEffect, useState } from 'preact/hooks';
import {
  type AlignedRow,
  alignTraces,
  pageOf,
  type TraceRow,
} from '../../../analysis/review/pipeline.ts';
import type { Focus, TraceExtent } from '../../../analysis/review/queries.ts';
import type { Side, Sides } from '../../../analysis/vocabulary/sides.ts';
import { ask } from '../../data/source.ts';

export interface LoadedRows {
  rows: AlignedRow[];
  /** These are the rows that were asked for last, and not those before them. */
  isCurrent: boolean;
  error?: string;
}

/** The pages of both traces that hold a stretch of instructions, aligned. No others are loaded. */
export function useRows(
  focus: Focus,
  extents: Sides<TraceExtent | null>,
  { first, last }: TraceExtent,
): LoadedRows {
  const key = [pageOf(first), pageOf(last)].join();
  const [state, setState] = useState<{ key: string; rows: AlignedRow[]; error?: string }>();
  useLayoutEffect(() => {
    let error: string | undefined;
    // A saved report holds only some pages, and those are still shown.
    const loadPage = (side: Side, page: number): Promise<TraceRow[]> =>
      ask('trace', { ...focus, side, page }).catch((failure: Error) => {
        error = failure.message;
        return [];
      });
    const load = async (side: Side): Promise<TraceRow[]> => {
      const extent = extents[side];
      if (!extent) return [];
      const pages: Promise<TraceRow[]>[] = [];
      const lastPage = pageOf(Math.min(last, extent.last));
      for (let page = pageOf(Math.max(first, extent.first)); page <= lastPage; page++) {
        pages.push(loadPage(side, page));
      }
      return (await Promise.all(pages)).flat();
    };
    let isWanted = true;
    Promise.all([load('reference'), load('candidate')]).then(([reference, candidate]) => {
      if (isWanted) setState({ key, rows: alignTraces({ reference, candidate }), error });
    });
    return () => {
      isWanted = false;
    };
  }, [key]);
  return { rows: state?.rows ?? [], error: state?.error, isCurrent: state?.key === key };
}
