import type { VNode } from 'preact';
import type { LegendEntry } from '../charts/colours.ts';

export function Swatch({ colour }: { colour: string }): VNode {
  return <span class="swatch" style={{ background: colour }} />;
}

export function Legend({ entries }: { entries: LegendEntry[] }): VNode {
  return (
    <ul class="legend">
      {entries.map(({ label, colour, link }) => (
        <li key={label}>
          <Swatch colour={colour} />
          {link ? <a href={link}>{label}</a> : label}
        </li>
      ))}
    </ul>
  );
}
