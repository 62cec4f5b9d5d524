import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import { HEADING_HEIGHT } from '../../charts/pipeline/diagram.ts';
import { paint, type Shape } from '../../charts/shapes.ts';
import { useTheme } from '../../shell/theme.ts';
import type { Viewport } from './use-viewport.ts';
import type { Zoom } from './use-zoom.ts';

interface CanvasProps {
  shapes: Shape[];
  viewport: Viewport;
  zoom: Zoom;
}

/** The wheel's travel, in pixels, for one step of zoom. */
const ZOOM_TRAVEL = 60;

function keysOf({ viewport, zoom }: CanvasProps): Record<string, () => void> {
  return {
    ArrowDown: () => viewport.step(1),
    ArrowUp: () => viewport.step(-1),
    PageDown: () => viewport.scrollBy(viewport.visible.length - 1),
    PageUp: () => viewport.scrollBy(-Math.max(20, viewport.visible.length - 1)),
    Home: () => viewport.scrollTo(viewport.extent.first),
    End: () => viewport.scrollTo(viewport.extent.last),
    ArrowLeft: () => zoom.panBy(-0.25),
    ArrowRight: () => zoom.panBy(0.25),
    '+': () => zoom.zoomRows(1),
    '=': () => zoom.zoomRows(1),
    '-': () => zoom.zoomRows(-1),
    ']': () => zoom.zoomTime(1),
    '[': () => zoom.zoomTime(-1),
  };
}

/** Paints the diagram, and turns the wheel, drags, clicks and keys into moves. */
export function Canvas(props: CanvasProps): VNode {
  const { shapes, viewport, zoom } = props;
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  const draw = (): void => {
    if (canvas.current) paint(canvas.current, shapes);
  };
  useLayoutEffect(draw, [shapes, theme]);
  useEffect(() => {
    document.fonts.addEventListener('loadingdone', draw);
    return () => document.fonts.removeEventListener('loadingdone', draw);
  });

  // Touchpads move by less than a line at a time, so what is left over is kept.
  const travel = useRef({ pending: 0, dragged: 0 }).current;
  const takeSteps = (pixels: number, size: number): number => {
    travel.pending += pixels;
    const steps = Math.trunc(travel.pending / size);
    travel.pending -= steps * size;
    return steps;
  };
  const move = (across: number, down: number): void => {
    if (across) zoom.panBy((3 * across) / (canvas.current?.clientWidth ?? 1));
    const lines = takeSteps(down, zoom.rowHeight);
    if (lines) viewport.scrollBy(lines);
  };

  return (
    <canvas
      ref={canvas}
      tabIndex={0}
      aria-label="Pipeline diagram. The arrow keys select an instruction."
      data-top={viewport.visible[0]?.sequence}
      onWheel={(event) => {
        event.preventDefault();
        if (event.ctrlKey) zoom.zoomRows(-Math.sign(takeSteps(event.deltaY, ZOOM_TRAVEL)));
        else if (event.shiftKey) move(event.deltaX + event.deltaY, 0);
        else move(event.deltaX, event.deltaY);
      }}
      onPointerDown={(event) => {
        travel.dragged = 0;
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ buttons, movementX, movementY }) => {
        if (buttons !== 1) return;
        travel.dragged += Math.abs(movementX) + Math.abs(movementY);
        move(-movementX, -movementY);
      }}
      onClick={({ offsetY }) => {
        const row = viewport.visible[Math.floor((offsetY - HEADING_HEIGHT) / zoom.rowHeight)];
        if (row && travel.dragged < 5) viewport.select(row);
      }}
      onKeyDown={(event) => {
        const act = keysOf(props)[event.key];
        if (!act || event.metaKey || event.ctrlKey !== event.altKey) return;
        event.preventDefault();
        act();
      }}
    />
  );
}
