import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { TraceAddress } from '../../../analysis/review/queries.ts';
import { ask } from '../../data/source.ts';
import { useAction } from '../../data/use-action.ts';
import { amend, go, linkWith } from '../../shell/route.ts';

interface FindProps {
  trace: TraceAddress;
  /** The search starts after this sequence number. */
  after: number;
  /** A search that a link asks for. */
  asked?: string;
}

/** Goes to a sequence number, or to the next instruction with a PC or a text. */
export function Find({ trace, after, asked = '' }: FindProps): VNode {
  const [text, setText] = useState(asked);
  const { isBusy, error, perform } = useAction();
  const find = (follow: (link: string) => void): Promise<void> =>
    perform(async () => {
      const isNumber = /^[\d,_\s]+$/.test(text);
      const selected = isNumber
        ? Number(text.replace(/\D/g, ''))
        : await ask('find', { ...trace, text: text.trim(), after });
      if (selected === null) throw new Error('No committed instruction matches.');
      follow(linkWith({ selected, at: null, find: null }));
    });
  useEffect(() => {
    if (asked) find(amend);
  }, []);
  return (
    <form
      class="row"
      aria-busy={isBusy}
      onSubmit={(event) => {
        event.preventDefault();
        if (text.trim()) find(go);
      }}
    >
      <span class="higher" role="status">
        {error}
      </span>
      <input
        type="search"
        aria-label="Find an instruction"
        placeholder="Number, PC or text"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <button type="submit">Find next</button>
    </form>
  );
}
