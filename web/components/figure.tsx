import { type PlotOptions, plot } from '@observablehq/plot';
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { LegendEntry } from '../charts/colours.ts';
import { standaloneSvg } from '../charts/standalone.ts';
import { DownloadButton } from './controls.tsx';
import { Legend } from './legend.tsx';
import { Panel } from './panel.tsx';
import { useSize } from './use-size.ts';

interface FigureProps {
  title: string;
  hint?: ComponentChildren;
  actions?: ComponentChildren;
  legend?: LegendEntry[];
  chart: (width: number) => PlotOptions;
  /** Shown below the chart. */
  children?: ComponentChildren;
}

function draw(options: PlotOptions, width: number, title: string): Element {
  const svg = plot({ ...options, width, style: { font: '11.5px var(--sans)' } });
  svg.setAttribute('role', svg.querySelector('a') ? 'group' : 'img');
  svg.setAttribute('aria-label', title);
  // Plot labels its groups and shapes, which ARIA allows only on elements with a role.
  for (const part of svg.querySelectorAll('[aria-label]')) {
    part.setAttribute('role', part.tagName === 'g' ? 'group' : 'img');
  }
  // A linked shape repeats a linked label, so the keyboard stops only at the label.
  for (const link of svg.querySelectorAll('a:not(:has(text))')) link.setAttribute('tabindex', '-1');
  return svg;
}

/** A chart that fills its panel, with a legend and a download. */
export function Figure({ title, hint, actions, legend = [], chart, children }: FigureProps): VNode {
  const frame = useRef<HTMLElement>(null);
  const { width } = useSize(frame);
  useLayoutEffect(() => {
    if (width === 0) return;
    const svg = draw(chart(width), width, title);
    // Replacing a chart by its like would lose the focus in it, and a click under way.
    if (!svg.isEqualNode(frame.current?.firstChild ?? null)) frame.current?.replaceChildren(svg);
  }, [chart, width, title]);

  const asFile = (): string =>
    standaloneSvg(frame.current?.firstChild as SVGSVGElement, title, legend);
  const saveButton = <DownloadButton title={title} format="svg" content={asFile} />;
  return (
    <Panel title={title} hint={hint} actions={[actions, saveButton]}>
      {legend.length > 0 && <Legend entries={legend} />}
      <figure ref={frame} />
      {children}
    </Panel>
  );
}
