/** The value of a name; null or undefined where it is not known. */
export type Lookup = (name: string) => number | null | undefined;

/** A part of a formula. It gives null where a name is not known, and NaN after a division by zero. */
export type Term = (lookup: Lookup) => number | null;

type Operation = (left: Term, right: Term) => Term;

/** An operation whose result is unknown as soon as one operand is. */
const strict =
  (apply: (left: number, right: number) => number): Operation =>
  (left, right) =>
  (lookup) => {
    const [a, b] = [left(lookup), right(lookup)];
    return a === null || b === null ? null : apply(a, b);
  };

export const OPERATIONS: Record<string, Operation> = {
  '+': strict((a, b) => a + b),
  '-': strict((a, b) => a - b),
  // No events cost nothing, even where the cost of one is 0 ÷ 0.
  '*': strict((a, b) => (a === 0 || b === 0 ? 0 : a * b)),
  '/': strict((a, b) => (b === 0 ? Number.NaN : a === 0 ? 0 : a / b)),
};

/** Every operand is read, since an import reports the counters that its formulas looked at. */
const lenient =
  (apply: (left: number, right: number) => number): Operation =>
  (left, right) =>
  (lookup) => {
    const [a, b] = [left(lookup), right(lookup)];
    return a === null || b === null ? (a ?? b) : apply(a, b);
  };

export const firstKnown = lenient((a) => a);

/** Each takes any number of operands, two at a time. */
export const FUNCTIONS = new Map<string, Operation>([
  ['min', strict(Math.min)],
  ['max', strict(Math.max)],
  ['first', firstKnown],
  ['sum', lenient((a, b) => a + b)],
]);
