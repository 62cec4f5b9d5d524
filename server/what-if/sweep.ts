import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import type { Sweep } from '../../analysis/vocabulary/what-if.ts';
import {
  type Axes,
  grid,
  gridSize,
  sampleOfGrid,
  withParetoFront,
} from '../../analysis/what-if/designs.ts';
import {
  parseQuantity,
  parseSetting,
  resolveParameters,
} from '../../simulator/parameters/resolve.ts';
import { entryOf, PARAMETER_KEYS } from '../../simulator/parameters/schema.ts';
import { storageBits } from '../../simulator/what-if/storage.ts';
import type { Runnable } from '../targets/programs.ts';
import type { BuiltinTarget } from '../targets/target.ts';
import { type RunJobs, speedsOf } from './variants.ts';

export const MAX_DESIGNS = 10_000;
const RANGE = /^(.+?)\.\.(.+?)(?::([x*]?)(.+))?$/;

export interface SweepSettings {
  /** As `--vary` takes them. */
  vary: string[];
  samples?: number;
  seed?: number;
}

/** `8..32` counts, `8..32:4` steps and `8..32:x2` doubles. Anything else is one value. */
function expand(text: string): (string | number)[] {
  const [, from, to, times, by = '1'] = RANGE.exec(text.trim()) ?? [];
  if (from === undefined) return [text];
  const [low, high, step] = [from, to, by].map((part) => parseQuantity(part) ?? Number.NaN);
  if (!(low <= high && (times ? step > 1 && low > 0 : step > 0))) {
    throw new InputError(`"${text}" is no rising range. Write it like 8..32, 8..32:4 or 8..32:x2.`);
  }
  const values: number[] = [];
  for (let value = low; value <= high; value = times ? value * step : value + step) {
    if (values.push(Math.round(value)) > MAX_DESIGNS) {
      throw new InputError(`"${text}" has more than ${MAX_DESIGNS} values. Give it a step.`);
    }
  }
  return values;
}

/** `key=a,b,c`, or a key alone for the values that a calibration would try. */
function axisOf(text: string): [string, ParameterValue[]] {
  const [name, list] = text.split(/=(.*)/s);
  const key = PARAMETER_KEYS.find((known) => known.toLowerCase() === name.trim().toLowerCase());
  const usual = key ? entryOf(key).search : [''];
  const settings = (list === undefined ? usual : list.split(',').flatMap(expand)).map((value) =>
    parseSetting(name, value),
  );
  if (settings.length === 0) {
    throw new InputError(`${key} has no usual values. List some: --vary ${key}=A,B.`);
  }
  return [settings[0][0], [...new Set(settings.map(([, value]) => value))]];
}

function axesOf(vary: string[]): Axes {
  const pairs = vary.map(axisOf);
  const twice = pairs.find(([key], index) => pairs.findIndex(([other]) => other === key) < index);
  if (twice) {
    throw new InputError(`${twice[0]} is varied twice. Give all its values in one --vary.`);
  }
  return Object.fromEntries(pairs);
}

/** Runs programs on a grid of designs, or on a seeded sample of it. Null where none ran. */
export async function sweep(
  target: BuiltinTarget,
  programs: Runnable[],
  { vary, samples, seed = 1 }: SweepSettings,
  hooks: { run: RunJobs; warn(message: string): void },
): Promise<Sweep | null> {
  const axes = axesOf(vary);
  if (samples === undefined && gridSize(axes) > MAX_DESIGNS) {
    throw new InputError(
      `The grid has ${gridSize(axes)} designs, and the limit is ${MAX_DESIGNS}. Take some of them with --samples.`,
    );
  }
  const refusals: string[] = [];
  const possible = (samples === undefined ? grid(axes) : sampleOfGrid(axes, samples, seed)).flatMap(
    (settings) => {
      try {
        return { settings, parameters: resolveParameters(target.parameters, settings) };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refusals.push(error.message);
        return [];
      }
    },
  );
  if (possible.length === 0) {
    throw new InputError(`None of the designs can be built. ${refusals[0]}`);
  }
  if (refusals.length > 0) {
    hooks.warn(`Designs that cannot be built are left out: ${refusals.length}. ${refusals[0]}`);
  }
  const speeds = await speedsOf(
    possible.map(({ parameters }) => ({ ...target, parameters })),
    programs,
    hooks.run,
  );
  const designs = possible.flatMap(({ settings, parameters }, index) => {
    const speed = speeds[index];
    return speed ? { settings, ...speed, storageBits: storageBits(parameters) } : [];
  });
  return designs.length > 0
    ? { target: target.name, keys: Object.keys(axes), designs: withParetoFront(designs) }
    : null;
}
