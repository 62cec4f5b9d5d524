import { useState } from 'preact/hooks';

export interface Action {
  isBusy: boolean;
  error: string | null;
  perform: (work: () => Promise<void>) => Promise<void>;
}

/** Something that the user asked for, which takes time and can fail. */
export function useAction(): Action {
  const [state, setState] = useState({ isBusy: false, error: null as string | null });
  const perform = async (work: () => Promise<void>): Promise<void> => {
    setState({ isBusy: true, error: null });
    const error = await work().then(
      () => null,
      (failure: Error) => failure.message,
    );
    setState({ isBusy: false, error });
  };
  return { ...state, perform };
}
