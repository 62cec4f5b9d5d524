import type { VNode } from 'preact';
import { download } from '../data/download.ts';
import { amend, linkWith } from '../shell/route.ts';

interface SwitchProps<Value extends string> {
  label: string;
  /** Each value with its label. */
  choices: Record<Value, string>;
  value: Value;
  onChange: (value: Value) => void;
}

/** One of a few, side by side. */
export function Switch<Value extends string>(props: SwitchProps<Value>): VNode {
  return (
    <fieldset class="switch" aria-label={props.label}>
      {(Object.keys(props.choices) as Value[]).map((choice) => (
        <button
          key={choice}
          type="button"
          aria-pressed={choice === props.value}
          onClick={() => props.onChange(choice)}
        >
          {props.choices[choice]}
        </button>
      ))}
    </fieldset>
  );
}

/** A search box whose text is the address's option `search`. */
export function Search({ label, value = '' }: { label: string; value?: string }): VNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={(event) => amend(linkWith({ search: event.currentTarget.value }))}
    />
  );
}

interface DownloadProps {
  title: string;
  format: 'csv' | 'svg';
  content: () => string;
}

export function DownloadButton({ title, format, content }: DownloadProps): VNode {
  const label = format.toUpperCase();
  return (
    <button
      type="button"
      class="quiet"
      aria-label={`Download ${title} as ${label}`}
      onClick={() => download(title, format, content())}
    >
      {label}
    </button>
  );
}
