import { grouped } from '../../analysis/vocabulary/wording.ts';

/** The width that terminal output keeps to. */
export const COLUMNS = 100;

/*
 * Styled text carries Unicode noncharacters in place of escape codes, which `print` alone turns
 * into styles. So every real control character in the output is a user's, and is neutralised.
 */
const [BOLD, PLAIN] = ['\ufdd0', '\ufdd1'];
export const STYLE_MARKS = /[\ufdd0\ufdd1]/g;

export const bold = (text: string): string => `${BOLD}${text}${PLAIN}`;

export const withStyles = (text: string): string =>
  text.replaceAll(BOLD, '\x1b[1m').replaceAll(PLAIN, '\x1b[0m');

/** One line in which control characters and overrides of direction are spelt out. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (control) =>
    control === '\t' ? ' ' : `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

const ZERO_WIDTH = /[\p{Mn}\p{Cf}\ufdd0\ufdd1]/u;
const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/u;

/** How many columns of a terminal the text takes. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const character of text) {
    if (!ZERO_WIDTH.test(character)) width += DOUBLE_WIDTH.test(character) ? 2 : 1;
  }
  return width;
}

/** Cuts out the middle, since names tend to differ at their ends. */
export function shorten(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const fitting = (characters: string[], room: number): string[] => {
    let used = 0;
    return characters.filter((character) => {
      used += widthOf(character);
      return used <= room;
    });
  };
  const plain = text.replace(STYLE_MARKS, '');
  const head = fitting([...plain.slice(0, 2 * width)], width >> 1);
  const tail = fitting([...plain.slice(-2 * width)].reverse(), (width - 1) >> 1).reverse();
  return `${head.join('')}…${tail.join('')}`;
}

/** Breaks a paragraph at spaces. Lines after the first start with `indent`. */
export function wrap(text: string, indent = '', width = COLUMNS): string {
  const [first, ...words] = text.split(' ');
  const lines = [first];
  for (const word of words) {
    const line = lines[lines.length - 1];
    if (line.trim() !== '' && widthOf(`${line} ${word}`) > width) lines.push(indent + word);
    else lines[lines.length - 1] = `${line} ${word}`;
  }
  return lines.join('\n');
}

/** What stands for a value that is not known. */
export const UNKNOWN = '-';

export const formatCount = (value: number | null | undefined): string =>
  value == null ? UNKNOWN : grouped(value);

export const formatFixed = (value: number | null | undefined, digits = 3): string =>
  value == null ? UNKNOWN : value.toFixed(digits);

/** A fraction as a percentage: 0.02 is `2.0%`. */
export const formatPercent = (fraction: number): string => `${(100 * fraction).toFixed(1)}%`;

/** A fraction as a percentage with its sign: 0.02 is `+2.0%`. */
export const formatError = (fraction: number | null | undefined): string =>
  fraction == null ? UNKNOWN : `${fraction < 0 ? '' : '+'}${formatPercent(fraction)}`;
