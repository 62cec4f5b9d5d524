import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters, Histograms } from '../../../analysis/vocabulary/run.ts';
import type { CounterView } from '../counter-view.ts';
import { type Choice, type CoreSample, combineDumps, type Dump } from '../dumps.ts';
import type { Format, Reading } from '../format.ts';
import { measure } from '../mapping.ts';
import { readConfig } from './config.ts';
import { GEM5_HISTOGRAMS, GEM5_MAPPING } from './mapping.ts';
import { findObjects, viewOf } from './objects.ts';
import { ESTIMATED_STACK, XS_GEM5_STACK } from './stack.ts';
import { readDumps } from './stats.ts';

const STOCK = { ...GEM5_MAPPING, ...ESTIMATED_STACK };
const XS_GEM5 = { ...GEM5_MAPPING, ...XS_GEM5_STACK };

function hasDispatchReasons(raw: Counters): boolean {
  return Object.keys(raw).some((name) => name.endsWith('.dispatchStallReason::NoStall'));
}

function distribution(view: CounterView, names: string[]): number[] | undefined {
  // With several hardware threads, each has its own.
  const prefixes = names.flatMap((name) => [`${name}::`, `${name}0::`]);
  return prefixes.map((prefix) => view.series(prefix)).find((bins) => bins.length > 1);
}

function histogramsOf(view: CounterView): Histograms {
  const histograms: Histograms = {};
  for (const [name, rawNames] of Object.entries(GEM5_HISTOGRAMS)) {
    const bins = distribution(view, rawNames);
    if (bins) histograms[name] = bins;
  }
  return histograms;
}

/** A stage's distribution has a bin for each count up to its width. */
function addPipelineShape(view: CounterView, histograms: Histograms): void {
  const committed = histograms['commit.perCycle'];
  if (!committed) return;
  view.add('width', Math.min(...Object.values(histograms).map((bins) => bins.length - 1)));
  view.add('noCommitCycles', committed[0]);
}

function coresOf(raw: Counters, { mapped }: Reading): CoreSample[] {
  const objects = findObjects(raw);
  const mapping = hasDispatchReasons(raw) ? XS_GEM5 : STOCK;
  const views = objects.cores.map((path) => viewOf(path, raw, objects, mapped));
  const isPipelined = views.map(
    (view) => (view.get('cpu.rename.runCycles') ?? view.get('cpu.tickCycles')) !== null,
  );
  const isSwitchedTo = objects.cores.map((path) => /switch/i.test(path));
  const isTimed = isPipelined.includes(true) ? isPipelined : isSwitchedTo;
  return views.map((view, core) => {
    const histograms = histogramsOf(view);
    addPipelineShape(view, histograms);
    const label = objects.cores[core];
    return { ...measure(mapping, view), core, label, histograms, isFastForward: !isTimed[core] };
  });
}

/** Of dumps that count from the same tick, the last contains the others. */
function wholeTime(dumps: Dump[], hasWarmUp: boolean): Choice {
  const lastByStart = new Map<number, Dump>();
  for (const dump of dumps) {
    const { finalTick, final_tick, simTicks, sim_ticks } = dump.raw;
    lastByStart.set((finalTick ?? final_tick) - (simTicks ?? sim_ticks), dump);
  }
  const windows = [...lastByStart.values()];
  if (windows.length === 1) return { dumps: windows, reason: 'it contains the earlier ones' };
  if (hasWarmUp) return { dumps: windows.slice(1), reason: 'the first is the warm-up' };
  return { dumps: windows, reason: 'the statistics were reset between them' };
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
    if (dumps.every((dump) => dump.cores.length === 0)) {
      throw new InputError('no dump has a <cpu>.numCycles, so gem5 ran no CPU (a tester?).');
    }
    const isXiangShan = hasDispatchReasons(dumps[0].raw);
    // XS-GEM5 dumps and resets its statistics once, when the warm-up ends.
    const hasWarmUp = reading.isSlice || (isXiangShan && dumps.length === 2);
    const result = combineDumps(reading, dumps, wholeTime(dumps, hasWarmUp));
    if (!isXiangShan && 'slots.retiring' in result.counters) result.stackIsEstimate = true;
    const parameters = await readConfig(reading);
    return [parameters ? { ...result, parameters } : result];
  },
};
