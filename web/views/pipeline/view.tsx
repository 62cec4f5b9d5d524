import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { addressText, quantity } from '../../../analysis/review/format.ts';
import type { AlignedRow } from '../../../analysis/review/pipeline.ts';
import type { TraceExtent } from '../../../analysis/review/queries.ts';
import { SIDES, type Sides } from '../../../analysis/vocabulary/sides.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import { STAGES } from '../../charts/colours.ts';
import { HEADING_HEIGHT, pipelineDiagram } from '../../charts/pipeline/diagram.ts';
import { shapesAsSvg, standaloneSvg } from '../../charts/standalone.ts';
import { DownloadButton } from '../../components/controls.tsx';
import { Loaded } from '../../components/loaded.tsx';
import { Empty, Headline, Panel } from '../../components/panel.tsx';
import { useSize } from '../../components/use-size.ts';
import { useQuery } from '../../data/use-query.ts';
import { amend, integerOption, linkWith } from '../../shell/route.ts';
import type { ViewProps } from '../props.ts';
import { Canvas } from './canvas.tsx';
import { StageDetails } from './details.tsx';
import { Find } from './find.tsx';
import { useViewport } from './use-viewport.ts';
import { useZoom } from './use-zoom.ts';

function answerFor(row: AlignedRow): string {
  const { text, pc } = row.candidate ?? row.reference ?? {};
  if (row.flushed) {
    return `${text || 'A fetch'} is flushed before instruction ${quantity(row.sequence)} commits`;
  }
  const subject = `Instruction ${quantity(row.sequence)}, ${text || addressText(pc)}`;
  if (row.delay === null) return subject;
  if (row.delay === 0) return `${subject}, costs the same on both sides`;
  return `${subject}, costs the candidate ${counted(Math.abs(row.delay), 'cycle')} ${row.delay > 0 ? 'more' : 'less'}`;
}

function ZoomButtons({ label, zoom }: { label: string; zoom: (steps: number) => void }): VNode {
  return (
    <span class="keyed muted">
      {label}
      <span class="switch">
        <button type="button" aria-label={`${label}: zoom out`} onClick={() => zoom(-1)}>
          −
        </button>
        <button type="button" aria-label={`${label}: zoom in`} onClick={() => zoom(1)}>
          +
        </button>
      </span>
    </span>
  );
}

function Traces({
  focus,
  options,
  extents,
}: ViewProps & { extents: Sides<TraceExtent | null> }): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const size = useSize(frame);
  const zoom = useZoom(options);
  const lines = Math.max(0, Math.floor((size.height - HEADING_HEIGHT) / zoom.rowHeight));
  const showsFlushed = options.flushed !== 'hidden';
  const first = integerOption(options.from);
  const range = first === null ? null : { first, last: integerOption(options.to) ?? first };
  const viewport = useViewport({ focus, extents, options, range, lines, showsFlushed });
  const { extent, selected, visible } = viewport;
  const sides = SIDES.filter((side) => extents[side]);

  const shapes = pipelineDiagram(visible, { ...size, ...zoom, sides, range, selected });
  const title = `Pipeline of ${focus.benchmark}`;

  const actions = (
    <>
      <Find
        trace={{ ...focus, side: sides[sides.length - 1] }}
        after={selected?.sequence ?? viewport.top - 1}
        asked={options.find}
      />
      <label>
        <input
          type="checkbox"
          checked={showsFlushed}
          onChange={() => amend(linkWith({ flushed: showsFlushed ? 'hidden' : null }))}
        />
        Flushed
      </label>
      <ZoomButtons label="Rows" zoom={zoom.zoomRows} />
      <ZoomButtons label="Time" zoom={zoom.zoomTime} />
      <DownloadButton
        title={title}
        format="svg"
        content={() =>
          standaloneSvg(shapesAsSvg(shapes, size.width, size.height), title, Object.values(STAGES))
        }
      />
    </>
  );
  return (
    <>
      <Headline
        title={
          selected
            ? answerFor(selected)
            : `Instructions ${quantity(extent.first)} to ${quantity(extent.last)} are traced`
        }
      >
        {sides.length === 1
          ? `This is the trace of ${focus[sides[0]]} alone. `
          : 'Delay is the time since the commit before, in the candidate less that in the reference. '}
        {range &&
          range.last > range.first &&
          `Instructions ${quantity(range.first)} to ${quantity(range.last)} are marked. `}
        Scroll or drag to move.
      </Headline>
      <Panel title={title} actions={actions}>
        <input
          type="range"
          aria-label="Place in the trace"
          min={extent.first}
          max={extent.last}
          value={viewport.top}
          onInput={(event) => viewport.scrollTo(event.currentTarget.valueAsNumber)}
        />
        <div class="diagram" ref={frame}>
          <Canvas shapes={shapes} viewport={viewport} zoom={zoom} />
          {visible.length === 0 && (
            <p class="state" role="status" aria-busy={!viewport.isCurrent}>
              {viewport.error ??
                (viewport.isCurrent ? 'Neither trace holds these instructions.' : 'Loading…')}
            </p>
          )}
        </div>
        <StageDetails row={selected} />
      </Panel>
    </>
  );
}

export function PipelineView(props: ViewProps): VNode {
  // A run against itself is how one trace is read alone.
  const isAlone = props.compared.reference === props.compared.candidate;
  return (
    <Loaded query={useQuery('extents', props.focus)} doing="Opening the traces">
      {(extents) =>
        extents.reference || extents.candidate ? (
          <Traces {...props} extents={isAlone ? { ...extents, reference: null } : extents} />
        ) : (
          <Empty title={`Neither run has a trace of ${props.focus.benchmark}.`}>
            Run it with <code>--trace</code>, or import a Kanata or O3PipeView log.
          </Empty>
        )
      }
    </Loaded>
  );
}
