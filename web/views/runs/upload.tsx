import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { sumBy } from '../../../analysis/compare/statistics.ts';
import { MAX_UPLOAD_BYTES, type UploadAnswer } from '../../../analysis/review/queries.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { Panel, Problem } from '../../components/panel.tsx';
import { send } from '../../data/source.ts';
import { useAction } from '../../data/use-action.ts';
import { chosenFiles, type DroppedFile, droppedFiles } from './dropped.ts';

function upload(files: DroppedFile[], name: string): Promise<UploadAnswer> {
  if (sumBy(files, ({ file }) => file.size) > MAX_UPLOAD_BYTES) {
    throw new Error(`That is over ${MAX_UPLOAD_BYTES / 2 ** 20} MiB. Use "plumbline import".`);
  }
  const form = new FormData();
  for (const { path, file } of files) form.append('files', file, path);
  return send('POST', `import?${new URLSearchParams({ name })}`, form);
}

/** Imports what is chosen here or dropped anywhere on the page, as one run. */
export function Upload({ onImported }: { onImported: () => void }): VNode {
  const [name, setName] = useState('');
  const [isDragging, setDragging] = useState(false);
  const [imported, setImported] = useState<UploadAnswer | null>(null);
  const { isBusy, error, perform } = useAction();
  const start = (files: DroppedFile[] | Promise<DroppedFile[]>): Promise<void> =>
    perform(async () => {
      setImported(null);
      setImported(await upload(await files, name.trim()));
      setName('');
      onImported();
    });

  useEffect(() => {
    const follow = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setDragging(event.type === 'dragover');
      if (event.type === 'drop') start(droppedFiles(event.dataTransfer));
    };
    const listening = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, follow, { signal: listening.signal });
    }
    return () => listening.abort();
  });

  return (
    <Panel title="Import">
      <div class={isDragging ? 'drop dragging' : 'drop'} aria-busy={isBusy}>
        <strong>{isBusy ? 'Importing…' : 'Drop files or a folder'}</strong>
        <span class="muted">Stats files, logs, tables and traces become one run.</span>
        <input
          aria-label="Name of the run"
          placeholder="Name (optional)"
          value={name}
          onInput={(event) => setName(event.currentTarget.value)}
        />
        <input
          type="file"
          multiple
          aria-label="Files to import"
          onChange={({ currentTarget }) => {
            if (currentTarget.files?.length) start(chosenFiles(currentTarget.files));
            currentTarget.value = '';
          }}
        />
      </div>
      <Problem message={error} />
      {imported && (
        <p role="status">
          Imported {counted(imported.benchmarks, 'benchmark')} as <strong>{imported.run}</strong>.
        </p>
      )}
      {imported && <p class="muted lines">{imported.notes.join('\n')}</p>}
      <Problem message={imported?.warnings.join('\n') ?? null} />
    </Panel>
  );
}
