import type { ComponentChildren, VNode } from 'preact';
import type { Answer } from '../../analysis/review/queries.ts';
import { useQuery, useRefresh } from '../data/use-query.ts';
import { Loaded } from './loaded.tsx';

type Kind = 'measurements' | 'calibrations' | 'designs' | 'samplings';

const POLL_MILLISECONDS = 3000;

interface DocumentsProps<Of extends Kind> {
  kind: Of;
  /** Shown where the workspace has none. */
  empty: VNode;
  /** Whether a command is still writing them, so that they are worth asking for again. */
  areChanging?: (all: Answer<Of>) => boolean;
  children: (all: Answer<Of>) => ComponentChildren;
}

/** What commands have saved in the workspace, the newest first, kept up to date. */
export function Documents<Of extends Kind>(props: DocumentsProps<Of>): VNode {
  const { kind, empty, areChanging, children } = props;
  const query = useQuery(kind, {});
  useRefresh(query, query.value && areChanging?.(query.value) ? POLL_MILLISECONDS : undefined);
  return (
    <Loaded query={query} doing={`Reading the ${kind}`}>
      {(all) => (all.length > 0 ? children(all) : empty)}
    </Loaded>
  );
}
