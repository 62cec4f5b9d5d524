import type { VNode } from 'preact';
import { go, linkWith } from '../shell/route.ts';

interface PickerProps {
  label: string;
  /** The option of the address that holds the choice. */
  option: string;
  names: string[];
  chosen: string;
}

/** One of many names. */
export function Picker({ label, option, names, chosen }: PickerProps): VNode {
  return (
    <label>
      <span class="muted">{label}</span>
      <select
        value={chosen}
        onChange={(event) => go(linkWith({ [option]: event.currentTarget.value }))}
      >
        {names.map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}
