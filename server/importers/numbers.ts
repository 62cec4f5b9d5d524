export type DecimalMark = '.' | ',';

const SPACING = /[\s'’_]/g;
const SPACED_GROUPS = /^[-+]?\d{1,3}([\s'’_]\d{3})+([.,]\d+)?$/;
const WHOLE = /^\d+$/;
const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const HEXADECIMAL = /^0x[\da-f]+$/i;
/** A thousand times more if the mark groups digits than if it is the decimal mark. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}([.,])\d{3}$/;
/** Groups of two are those of Indian locales. */
const NOTATIONS: Record<DecimalMark, RegExp> = {
  '.': /^[-+]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?(e[-+]?\d+)?$/i,
  ',': /^[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?(e[-+]?\d+)?$/i,
};
const MAX_NUMBER_LENGTH = 64;

export const otherMark = (mark: DecimalMark): DecimalMark => (mark === '.' ? ',' : '.');

/** The mark of a number such as `1,234`, which can be read in two ways; otherwise null. */
export function ambiguousMarkOf(text: string): DecimalMark | null {
  return (AMBIGUOUS.exec(text)?.[1] as DecimalMark | undefined) ?? null;
}

/** The decimal mark that a number can only have been written with, or null. */
export function decimalMarkOf(text: string): DecimalMark | null {
  if (text.length > MAX_NUMBER_LENGTH || !/[.,]/.test(text)) return null;
  const bare = text.replace(/%$/, '').replace(SPACING, '');
  const [fitsPoint, fitsComma] = [NOTATIONS['.'].test(bare), NOTATIONS[','].test(bare)];
  if (fitsPoint === fitsComma) return null;
  return fitsPoint ? '.' : ',';
}

/** A number as any locale writes it; `decimal` settles what is ambiguous. Null for other text. */
export function parseNumber(text: string, decimal: DecimalMark = '.'): number | null {
  if (text.length > MAX_NUMBER_LENGTH) return null;
  if (WHOLE.test(text)) return Number(text);
  if (text.endsWith('%')) {
    const percent = parseNumber(text.slice(0, -1).trimEnd(), decimal);
    return percent === null ? null : percent / 100;
  }
  if (HEXADECIMAL.test(text)) return Number(text);
  const signed = text.normalize('NFKC').replace('−', '-');
  const isSpaced = SPACED_GROUPS.test(signed);
  const bare = isSpaced ? signed.replace(SPACING, '') : signed;
  const mark = decimalMarkOf(bare) ?? decimal;
  if (!NOTATIONS[mark].test(bare)) return null;
  const plain = bare.replaceAll(otherMark(mark), '').replace(',', '.');
  return PLAIN.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : null;
}
