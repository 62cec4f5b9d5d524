import type { Bottlenecks } from '../../analysis/vocabulary/what-if.ts';
import { applies, type ParameterKey, type Parameters } from '../../simulator/parameters/schema.ts';
import type { Runnable } from '../targets/programs.ts';
import { type BuiltinTarget, withSettings } from '../targets/target.ts';
import { type RunJobs, speedsOf } from './variants.ts';

const PERFECT: Record<string, Partial<Parameters>> = {
  'branch prediction': { 'branch.perfect': true },
  L1I: { 'l1i.perfect': true },
  L1D: { 'l1d.perfect': true },
  L2: { 'l2.perfect': true },
  L3: { 'l3.perfect': true },
  TLBs: { 'itlb.entries': 0, 'dtlb.entries': 0 },
  'memory disambiguation': { 'lsu.dependence': 'perfect', 'lsu.overlapBytes': 1 },
};

/** The switches that change something in this core, and then all of them together. */
function switchesOf(parameters: Parameters): [string, Partial<Parameters>][] {
  const changes = ([key, value]: [string, unknown]): boolean =>
    applies(key as ParameterKey, parameters) && parameters[key as ParameterKey] !== value;
  const own = Object.entries(PERFECT).filter(([, settings]) =>
    Object.entries(settings).some(changes),
  );
  return [...own, ['all of these', Object.assign({}, ...own.map(([, settings]) => settings))]];
}

/** The most that fixing each part could gain. Null where the unchanged core ran nothing. */
export async function findBottlenecks(
  target: BuiltinTarget,
  programs: Runnable[],
  run: RunJobs,
): Promise<Bottlenecks | null> {
  const switches = switchesOf(target.parameters);
  const variants = switches.map(([, settings]) => withSettings(target, settings));
  const [own, ...speeds] = await speedsOf([target, ...variants], programs, run);
  if (!own) return null;
  const parts = switches.flatMap(([part, settings], index) => {
    const speed = speeds[index];
    return speed
      ? {
          part,
          isEverything: index === switches.length - 1,
          settings,
          ...speed,
          gain: 1 - speed.cpi / own.cpi,
        }
      : [];
  });
  return { target: target.name, ...own, parts: parts.sort((a, b) => b.gain - a.gain) };
}
