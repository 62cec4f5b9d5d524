import { Random } from '../vocabulary/random.ts';
import type { ParameterValue } from '../vocabulary/run.ts';
import type { Design } from '../vocabulary/what-if.ts';

/** The values that each parameter takes. */
export type Axes = Record<string, readonly ParameterValue[]>;
type Settings = Design['settings'];

export const gridSize = (axes: Axes): number =>
  Object.values(axes).reduce((size, values) => size * values.length, 1);

/** Every combination, with the last parameter changing fastest. */
export function grid(axes: Axes): Settings[] {
  return Object.entries(axes).reduce<Settings[]>(
    (designs, [key, values]) =>
      designs.flatMap((design) => values.map((value) => ({ ...design, [key]: value }))),
    [{}],
  );
}

/** So many different points of the grid. Latin hypercubes give each value about equally often. */
export function sampleOfGrid(axes: Axes, count: number, seed: number): Settings[] {
  if (count >= gridSize(axes)) return grid(axes);
  const random = new Random(seed);
  const chosen = new Map<string, Settings>();
  while (chosen.size < count) {
    const columns = Object.values(axes).map((values) => {
      const offset = random.fraction();
      return random.shuffled(
        Array.from(
          { length: count },
          (_, row) => values[Math.floor(((row + offset) * values.length) / count)],
        ),
      );
    });
    for (let row = 0; row < count && chosen.size < count; row++) {
      const design = Object.fromEntries(
        Object.keys(axes).map((key, axis) => [key, columns[axis][row]]),
      );
      chosen.set(JSON.stringify(design), design);
    }
  }
  return [...chosen.values()];
}

/** Sorts designs by storage, and marks those that no other beats in both storage and CPI. */
export function withParetoFront(designs: Omit<Design, 'isPareto'>[]): Design[] {
  let best = { cpi: Infinity, storageBits: 0 };
  return designs
    .toSorted((a, b) => a.storageBits - b.storageBits || a.cpi - b.cpi)
    .map((design) => {
      if (design.cpi < best.cpi) best = design;
      return {
        ...design,
        isPareto: design.cpi === best.cpi && design.storageBits === best.storageBits,
      };
    });
}

export const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The mean CPI of the designs that give a parameter each of its values. */
export function effectOf(designs: Design[], key: string): { value: ParameterValue; cpi: number }[] {
  const values = [...new Set(designs.map(({ settings }) => settings[key]))];
  return values
    .sort((a, b) => Number(a) - Number(b) || String(a).localeCompare(String(b)))
    .map((value) => ({
      value,
      cpi: geometricMean(
        designs.filter(({ settings }) => settings[key] === value).map(({ cpi }) => cpi),
      ),
    }));
}
