import { useCallback, useEffect, useLayoutEffect, useState } from 'preact/hooks';
import {
  type Answer,
  type Options,
  type QueryName,
  queryKey,
} from '../../analysis/review/queries.ts';
import { ask, report } from './source.ts';

export interface Query<Value> {
  /** Undefined until it has come. */
  value?: Value;
  error?: string;
  /** Asks again, and keeps the old answer meanwhile. */
  refresh: () => void;
}

export function useQuery<Name extends QueryName>(
  name: Name,
  options: Options<Name>,
): Query<Answer<Name>> {
  const key = queryKey(name, options);
  const [round, setRound] = useState(0);
  const [state, setState] = useState<{ key: string; value?: Answer<Name>; error?: string }>();
  // This does not wait for a paint, which would cost each dependent query a frame.
  useLayoutEffect(() => {
    let isWanted = true;
    ask(name, options).then(
      (value) => isWanted && setState({ key, value }),
      // A refresh that fails leaves the old answer in place.
      ({ message: error }: Error) =>
        isWanted &&
        setState((old) => (old?.key === key && old.value !== undefined ? old : { key, error })),
    );
    return () => {
      isWanted = false;
    };
  }, [key, round]);
  const refresh = useCallback(() => setRound((last) => last + 1), []);
  return state?.key === key ? { ...state, refresh } : { refresh };
}

/** Asks again when the user comes back to the tab, and every so often if a period is given. */
export function useRefresh({ refresh }: Query<unknown>, milliseconds?: number): void {
  useEffect(() => {
    if (report) return undefined;
    const timer = milliseconds ? setInterval(refresh, milliseconds) : undefined;
    addEventListener('focus', refresh);
    return () => {
      clearInterval(timer);
      removeEventListener('focus', refresh);
    };
  }, [refresh, milliseconds]);
}
