import type { VNode } from 'preact';
import { SIDES, type Sides } from '../../analysis/vocabulary/sides.ts';
import { SIDE_COLOURS } from '../charts/colours.ts';
import { report } from '../data/source.ts';
import { Swatch } from './legend.tsx';

export const SIDE_LABELS = { reference: 'Reference', candidate: 'Candidate' };

interface SidePickersProps {
  names: string[];
  chosen: Sides<string>;
  onChange: (chosen: Sides<string>) => void;
}

/** Chooses what stands on each side. In a saved report it only names them. */
export function SidePickers({ names, chosen, onChange }: SidePickersProps): VNode {
  const pickers = SIDES.map((side) => {
    const caption = (
      <span class="keyed muted">
        <Swatch colour={SIDE_COLOURS[side]} />
        {SIDE_LABELS[side]}
      </span>
    );
    if (report) {
      return (
        <span key={side} class="keyed">
          {caption} {chosen[side]}
        </span>
      );
    }
    return (
      <label key={side}>
        {caption}
        <select
          value={chosen[side]}
          onChange={(event) => onChange({ ...chosen, [side]: event.currentTarget.value })}
        >
          {[...new Set([chosen[side], ...names])].map((name) => (
            <option key={name} value={name}>
              {name || 'none'}
            </option>
          ))}
        </select>
      </label>
    );
  });
  return <>{pickers}</>;
}
