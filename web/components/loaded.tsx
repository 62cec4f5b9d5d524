import type { ComponentChildren, VNode } from 'preact';
import type { Query } from '../data/use-query.ts';

import { Prose } from './prose.tsx';

interface LoadedProps<Value> {
  query: Query<Value>;
  /** What is awaited: `Comparing the runs`. */
  doing: string;
  children?: (value: Value) => ComponentChildren;
}

/** Shows an answer once it has come, and until then what is happening or what went wrong. */
export function Loaded<Value>({ query, doing, children }: LoadedProps<Value>): VNode {
  if (query.error !== undefined) {
    return (
      <div class="problem row" role="alert">
        <span class="grow">
          <Prose text={query.error} />
        </span>
        <button type="button" onClick={query.refresh}>
          Try again
        </button>
      </div>
    );
  }
  if (query.value !== undefined) return <>{children?.(query.value)}</>;
  return (
    <p class="state" role="status" aria-busy="true">
      {doing}…
    </p>
  );
}
