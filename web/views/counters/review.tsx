import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { quantity } from '../../../analysis/review/format.ts';
import {
  hasChanged,
  MAX_NOTE_LENGTH,
  type Mark,
  type Note,
  type NoteDraft,
  type Seen,
  seenIn,
} from '../../../analysis/review/notes.ts';
import type { CounterRow, Focus } from '../../../analysis/review/queries.ts';
import { COUNTERS, type CounterName } from '../../../analysis/vocabulary/counters.ts';
import { SLOT_COUNTERS } from '../../../analysis/vocabulary/stack.ts';
import { Switch } from '../../components/controls.tsx';
import { Panel, Problem } from '../../components/panel.tsx';
import { When } from '../../components/when.tsx';
import { report, send } from '../../data/source.ts';
import { useAction } from '../../data/use-action.ts';
import type { Query } from '../../data/use-query.ts';

interface ReviewProps {
  row: CounterRow;
  focus: Focus;
  notes: Query<Note[]>;
}

function meaningOf({ counter, kind }: CounterRow): string {
  if (kind === 'metric') return 'derived from other counters';
  if (!Object.hasOwn(COUNTERS, counter) && SLOT_COUNTERS.includes(counter)) {
    return 'lost to causes under this one that the source cannot tell apart (slots)';
  }
  if (!Object.hasOwn(COUNTERS, counter)) return 'a raw counter of the source';
  const [unit, meaning] = COUNTERS[counter as CounterName];
  return `${meaning} (${unit})`;
}

const bothValues = ({ reference, candidate }: Seen): string =>
  `${quantity(reference)} against ${quantity(candidate)}`;

function NoteForm({ row, focus, notes }: ReviewProps): VNode {
  const [mark, setMark] = useState<Mark>('bug');
  const [text, setText] = useState('');
  const { isBusy, error, perform } = useAction();
  const save = (event: Event): void => {
    event.preventDefault();
    const about = { ...focus, benchmark: focus.benchmark ?? null, counter: row.counter };
    const draft: NoteDraft = { ...about, mark, text, seen: seenIn(row) };
    perform(async () => {
      await send('POST', 'notes', draft);
      setText('');
      notes.refresh();
    });
  };
  return (
    <form class="note" onSubmit={save}>
      <textarea
        aria-label="Note"
        placeholder="Why do they differ?"
        rows={3}
        maxLength={MAX_NOTE_LENGTH}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      <div class="row">
        <Switch
          label="Mark"
          choices={{ expected: 'Expected', bug: 'Bug', fixed: 'Fixed' }}
          value={mark}
          onChange={setMark}
        />
        <span class="grow" />
        <button type="submit" class="primary" disabled={isBusy}>
          Save note
        </button>
      </div>
      <Problem message={error} />
    </form>
  );
}

function NoteItem({ note, row, focus, notes }: ReviewProps & { note: Note }): VNode {
  const { error, perform } = useAction();
  const remove = (): void => {
    if (!confirm('Delete this note for everyone who uses the workspace?')) return;
    perform(() => send('DELETE', `notes/${note.name}`).then(notes.refresh));
  };
  const isAboutThis = note.benchmark === (focus.benchmark ?? null);
  return (
    <article class="note">
      <div class="row">
        <span class="tag">{note.mark}</span>
        <When time={note.saved} />
        <span class="grow" />
        {!report && (
          <button type="button" class="quiet" onClick={remove}>
            Delete
          </button>
        )}
      </div>
      <p class="lines">{note.text}</p>
      <p class="muted lines">
        On {note.candidate}, {note.benchmark ?? 'all benchmarks'}
      </p>
      {isAboutThis && hasChanged(note.seen, seenIn(row)) && (
        <p class="problem">
          Changed: it was {bothValues(note.seen)}, and is now {bothValues(seenIn(row))}.
        </p>
      )}
      <Problem message={error} />
    </article>
  );
}

/** One counter: what it means, all that reviewers have said of it, and a form to say more. */
export function Review(props: ReviewProps): VNode {
  const { row, notes } = props;
  const thread = (notes.value ?? []).filter((note) => note.counter === row.counter);
  return (
    <Panel title={row.counter}>
      <p class="muted">{meaningOf(row)}</p>
      {!report && <NoteForm {...props} />}
      {thread.map((note) => (
        <NoteItem key={note.name} note={note} {...props} />
      ))}
    </Panel>
  );
}
