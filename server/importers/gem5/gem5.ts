import type { Counters, Histograms } from '../../../analysis/vocabulary/run.ts';
import type { CounterView } from '../counter-view.ts';
import {
  afterWarmUp,
  type CoreSample,
  combineDumps,
  type Dump,
  lastOfEachStart,
} from '../dumps.ts';
import type { Format, Reading } from '../format.ts';
import { applicable, measure, type Section } from '../mapping.ts';
import { readConfig } from './config.ts';
import { GEM5_HISTOGRAMS, GEM5_SECTIONS } from './mapping.ts';
import { findObjects, viewOf } from './objects.ts';
import { ESTIMATED_STACK, XS_GEM5_STACK } from './stack.ts';
import { readDumps } from './stats.ts';

const HAS_REASONS = 'cpu.iew.dispatchStallReason::NoStall';
const SECTIONS: Section[] = [
  ...GEM5_SECTIONS,
  ['width', ESTIMATED_STACK],
  [HAS_REASONS, XS_GEM5_STACK],
];

function distribution(view: CounterView, names: string[]): number[] | undefined {
  return names.map((name) => view.series(`${name}::`)).find((bins) => bins.length > 1);
}

function histogramsOf(view: CounterView): Histograms {
  const histograms: Histograms = {};
  for (const [name, rawNames] of Object.entries(GEM5_HISTOGRAMS)) {
    const bins = distribution(view, rawNames);
    if (bins) histograms[name] = bins;
  }
  return histograms;
}

/**
 * What the estimated stack needs. A stage's distribution has a bin for each count up to its width.
 */
function addPipelineShape(view: CounterView, histograms: Histograms): void {
  const committed = histograms['commit.perCycle'];
  if (!committed || view.get(HAS_REASONS)) return;
  view.add('width', Math.min(...Object.values(histograms).map((bins) => bins.length - 1)));
  view.add('noCommitCycles', committed[0]);
}

function coresOf(raw: Counters, { rawNames }: Reading): CoreSample[] {
  const objects = findObjects(raw);
  const views = objects.cores.map((path) => viewOf(path, raw, objects, rawNames));
  const isPipelined = views.map(
    (view) => (view.get('cpu.rename.renamedInsts') ?? view.get('cpu.tickCycles')) !== null,
  );
  const isSwitchedTo = objects.cores.map((path) => /switch/i.test(path));
  const isTimed = isPipelined.includes(true) ? isPipelined : isSwitchedTo;
  return views.map((view, core) => {
    const histograms = histogramsOf(view);
    addPipelineShape(view, histograms);
    const label = objects.cores[core];
    return {
      ...measure(applicable(SECTIONS, view), view),
      core,
      label,
      histograms,
      isFastForward: !isTimed[core],
    };
  });
}

function startOf({ raw }: Dump): number {
  return (raw.finalTick ?? raw.final_tick) - (raw.simTicks ?? raw.sim_ticks);
}

/** `stats.txt` of gem5 and of XS-GEM5, with the configuration beside it. */
export const gem5: Format = {
  name: 'gem5',
  signature: /-- Begin Simulation Statistics|^sim_?(seconds|ticks)[ \t]+\d/im,

  async read(reading) {
    const dumps = (await readDumps(reading)).map((raw, i) => ({
      number: i + 1,
      raw,
      cores: coresOf(raw, reading),
    }));

    const isXiangShan = dumps[0].cores.some(
      ({ label }) => `${label}.iew.dispatchStallReason::NoStall` in dumps[0].raw,
    );
    const windows = lastOfEachStart(dumps, startOf);
    // XS-GEM5 dumps and resets its statistics once, when the warm-up ends.
    const hasWarmUp = reading.isSlice || (isXiangShan && windows.length === 2);
    const result = combineDumps(reading, dumps, afterWarmUp(windows, Number(hasWarmUp)));
    if (!isXiangShan && 'slots.retiring' in result.counters) result.stackIsEstimate = true;
    const parameters = await readConfig(reading);
    return [parameters ? { ...result, parameters } : result];
  },
};
