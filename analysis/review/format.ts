import { hex } from '../vocabulary/bits.ts';
import { grouped } from '../vocabulary/wording.ts';

/** What stands for a value that is not known. */
export const MISSING = '–';

type Known = number | null | undefined;

const isKnown = (value: Known): value is number => Number.isFinite(value);

/** A typeset minus, and no sign on what rounds to zero. */
function withSign(value: number, digits: string, plus: string): string {
  if (!/[1-9]/.test(digits)) return digits;
  return (value < 0 ? '−' : plus) + digits;
}

function digitsOf(size: number): string {
  if (size >= 1e13 || (size > 0 && size < 1e-4)) return size.toExponential(2);
  return size >= 999.5 || Number.isInteger(size) ? grouped(size) : size.toPrecision(3);
}

/** Any quantity: whole where it is whole or large, otherwise to three figures. */
export function quantity(value: Known, plus = ''): string {
  return isKnown(value) ? withSign(value, digitsOf(Math.abs(value)), plus) : MISSING;
}

/** A CPI, or with `plus` a difference of two. */
export function cpiText(value: Known, plus = ''): string {
  return isKnown(value) ? withSign(value, Math.abs(value).toFixed(3), plus) : MISSING;
}

export function percent(fraction: Known, plus = ''): string {
  if (!isKnown(fraction)) return MISSING;
  const size = Math.abs(fraction) * 100;
  return `${withSign(fraction, size >= 1000 ? grouped(size) : size.toFixed(1), plus)}%`;
}

/** A relative change. Ten times or more reads better as a factor, and growth from nothing has neither. */
export function changeText(fraction: Known, plus = ''): string {
  if (fraction === Number.POSITIVE_INFINITY) return 'from 0';
  return isKnown(fraction) && fraction >= 9
    ? `×${quantity(1 + fraction)}`
    : percent(fraction, plus);
}

/** Infinite where only the reference is 0. */
export function changeOf(reference: number | null, candidate: number | null): number | null {
  if (reference === null || candidate === null) return null;
  return candidate === reference ? 0 : (candidate - reference) / Math.abs(reference);
}

export function addressText(address: Known): string {
  return isKnown(address) ? hex(address) : MISSING;
}

/** Cuts the middle out of a long name, since names in a family differ at either end. */
export function shortened(name: string, length: number): string {
  if (name.length <= length) return name;
  const head = Math.floor((length - 1) / 3);
  return `${name.slice(0, head)}…${name.slice(head + 1 - length)}`;
}
