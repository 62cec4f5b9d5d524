import type { LegendEntry } from './colours.ts';
import { FONT_SIZE, type Shape } from './shapes.ts';

const SVG = 'http://www.w3.org/2000/svg';
const MARGIN = 12;
const LINE = 18;

function add(parent: Node, name: string, attributes: Record<string, string | number>): Element {
  const element = parent.appendChild(document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  return element;
}

/** Draws the legend below the title, and returns the height of both. */
function addHeading(sheet: Element, title: string, legend: LegendEntry[], width: number): number {
  add(sheet, 'text', { x: MARGIN, y: 22, 'font-weight': 600 }).textContent = title;
  let x = width;
  let y = 22;
  for (const { label, colour } of legend) {
    const length = 28 + label.length * 6.5;
    if (x + length > width) [x, y] = [MARGIN, y + LINE];
    add(sheet, 'rect', { x, y: y - 9, width: 10, height: 10, fill: colour });
    add(sheet, 'text', { x: x + 15, y }).textContent = label;
    x += length;
  }
  return y + MARGIN;
}

/** A chart as an SVG file with its title and legend, and the theme's colours written out. */
export function standaloneSvg(chart: SVGSVGElement, title: string, legend: LegendEntry[]): string {
  const sheet = document.createElementNS(SVG, 'svg');
  const width = chart.width.baseVal.value + 2 * MARGIN;
  add(sheet, 'rect', { width: '100%', height: '100%', fill: 'var(--surface)' });
  const top = addHeading(sheet, title, legend, width);
  const copy = sheet.appendChild(chart.cloneNode(true) as SVGSVGElement);
  for (const link of copy.querySelectorAll('a')) link.replaceWith(...link.childNodes);
  copy.setAttribute('x', String(MARGIN));
  copy.setAttribute('y', String(top));
  copy.setAttribute('overflow', 'visible');
  sheet.setAttribute('width', String(width));
  sheet.setAttribute('height', String(top + chart.height.baseVal.value + MARGIN));
  sheet.setAttribute('style', 'font: 12px var(--sans); fill: var(--text); color: var(--text)');

  const theme = getComputedStyle(document.body);
  for (const element of [sheet, ...sheet.querySelectorAll('*')]) {
    for (const attribute of element.attributes) {
      if (!['fill', 'stroke', 'style'].includes(attribute.name)) continue;
      attribute.value = attribute.value.replace(/var\((--[\w-]+)\)/g, (_, name) =>
        theme.getPropertyValue(name),
      );
    }
  }
  return new XMLSerializer().serializeToString(sheet);
}

export function shapesAsSvg(shapes: Shape[], width: number, height: number): SVGSVGElement {
  const style = `font: ${FONT_SIZE}px var(--mono); dominant-baseline: central`;
  const svg = add(document.createDocumentFragment(), 'svg', { width, height, style });
  for (const { colour: fill, ...shape } of shapes) {
    if ('text' in shape) {
      const { x, y, align = 'start', text } = shape;
      add(svg, 'text', { x, y, fill, 'text-anchor': align }).textContent = text;
    } else add(svg, 'rect', { ...shape, fill });
  }
  return svg as SVGSVGElement;
}
