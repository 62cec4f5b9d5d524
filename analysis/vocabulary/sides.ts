/** One thing for each side of a comparison. */
export interface Sides<T> {
  reference: T;
  candidate: T;
}

export type Side = keyof Sides<unknown>;
export const SIDES = ['reference', 'candidate'] as const;

export function onBothSides<T, U>(sides: Sides<T>, apply: (value: T, side: Side) => U): Sides<U> {
  return {
    reference: apply(sides.reference, 'reference'),
    candidate: apply(sides.candidate, 'candidate'),
  };
}

/** The two values, or null unless both are known. */
export function known<T>({ reference, candidate }: Sides<T | null | undefined>): Sides<T> | null {
  return reference == null || candidate == null ? null : { reference, candidate };
}

export const difference = ({ reference, candidate }: Sides<number>): number =>
  candidate - reference;
