import type loadHighs from 'highs';

export type Highs = Awaited<ReturnType<typeof loadHighs>>;

/** A chain: the sum of its unknowns, each as often as it is listed, is from `low` to `high`. */
export interface Equation {
  terms: string[];
  low: number;
  high: number;
  /** What a cycle of residual costs. */
  weight: number;
}

export interface Unknown {
  name: string;
  low: number;
  high: number;
  /** Whether it is a delay between two units, of which there should be as few as possible. */
  isDelay: boolean;
}

export interface Solution {
  /** Over all solutions of least residual. */
  ranges: Map<string, [low: number, high: number]>;
  /** One of them with the fewest delays. */
  values: Map<string, number>;
  /** By equation, the cycles by which that solution misses it. */
  residuals: number[];
}

/** Solves in integers: least residual first, fewest delays second. */
export function solve(highs: Highs, unknowns: Unknown[], equations: Equation[]): Solution {
  const column = new Map(unknowns.map(({ name }, index) => [name, `x${index}`]));
  const rows = equations.flatMap(({ terms, low, high }, row) => {
    const counted = [...new Set(terms)].map(
      (term) => `${terms.filter((t) => t === term).length} ${column.get(term)}`,
    );
    return [
      `${counted.join(' + ')} + r${row} >= ${low}`,
      `${counted.join(' + ')} - r${row} <= ${high}`,
    ];
  });
  const optimum = (sense: 'Minimize' | 'Maximize', objective: string, limits: string[]) => {
    const result = highs.solve(
      [
        `${sense}\n ${objective}`,
        'Subject To',
        ...[...rows, ...limits].map((row, index) => ` c${index}: ${row}`),
        'Bounds',
        ...unknowns.map(({ name, low, high }) => ` ${low} <= ${column.get(name)} <= ${high}`),
        `General\n ${[...column.values()].join(' ')}`,
        'End',
      ].join('\n'),
      { mip_rel_gap: 0 },
    );
    if (result.Status !== 'Optimal')
      throw new Error(`The latency solver ended as "${result.Status}"`);
    const solved = (name = '') => Math.round(result.Columns[name].Primal) + 0;
    return { objective: Math.round(result.ObjectiveValue) + 0, solved };
  };

  const residual = equations.map(({ weight }, row) => `${weight} r${row}`).join(' + ');
  const least = [`${residual} <= ${optimum('Minimize', residual, []).objective}`];
  const delays = unknowns.filter(({ isDelay }) => isDelay).map(({ name }) => column.get(name));
  const { solved, objective: fewest } = optimum('Minimize', delays.join(' + ') || residual, least);
  // Most cores have no delay at all, which one solve shows.
  const mayDelay =
    delays.length > 0 && optimum('Maximize', delays.join(' + '), least).objective > fewest;
  const isTight =
    !mayDelay &&
    unknowns.every(({ name, low, isDelay }) => !isDelay || solved(column.get(name)) === low);
  const rangeOf = ({ name, low, isDelay }: Unknown): [number, number] => {
    const x = `${column.get(name)}`;
    if (isDelay && isTight) return [low, low];
    const lowest = solved(x) === low ? low : optimum('Minimize', x, least).objective;
    return [lowest, optimum('Maximize', x, least).objective];
  };
  return {
    ranges: new Map(unknowns.map((unknown) => [unknown.name, rangeOf(unknown)])),
    values: new Map(unknowns.map(({ name }) => [name, solved(column.get(name))])),
    residuals: equations.map((_, row) => solved(`r${row}`)),
  };
}
