/** A drawing as a list of shapes, which goes onto a canvas for speed and into SVG for download. */
export type Shape = Box | Label;

/** A colour is anything CSS knows, or one variable of the theme. */
interface Placed {
  x: number;
  y: number;
  colour: string;
}

export interface Box extends Placed {
  width: number;
  height: number;
  opacity?: number;
}

/** `y` is the middle of the line. */
export interface Label extends Placed {
  text: string;
  align?: 'start' | 'end';
}

export const TEXT = 'var(--text)';
export const MUTED = 'var(--muted)';
export const FONT_SIZE = 11;
/** The width of a character of the monospaced font. */
export const CHARACTER = 0.6 * FONT_SIZE;

export function paint(canvas: HTMLCanvasElement, shapes: Shape[]): void {
  const theme = getComputedStyle(canvas);
  const colours = new Map<string, string>();
  const resolve = (colour: string): string => {
    const resolved = colours.get(colour) ?? (theme.getPropertyValue(colour.slice(4, -1)) || colour);
    colours.set(colour, resolved);
    return resolved;
  };
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
    Math.round(size * devicePixelRatio),
  );
  // Setting the size allocates the canvas anew, even where it stays the same.
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `${FONT_SIZE}px ${resolve('var(--mono)')}`;
  context.textBaseline = 'middle';
  for (const shape of shapes) {
    context.fillStyle = resolve(shape.colour);
    if ('text' in shape) {
      context.globalAlpha = 1;
      context.textAlign = shape.align ?? 'start';
      context.fillText(shape.text, shape.x, shape.y);
    } else {
      context.globalAlpha = shape.opacity ?? 1;
      context.fillRect(shape.x, shape.y, shape.width, shape.height);
    }
  }
}
