import { parseBenchLine } from '../../analysis/vocabulary/bench-line.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import { readElf } from '../../simulator/machine/elf.ts';
import { conflictIn } from '../../simulator/parameters/conflicts.ts';
import { powers, span } from '../../simulator/parameters/entry.ts';
import { applies } from '../../simulator/parameters/schema.ts';
import { simulate } from '../../simulator/simulate.ts';

export const benchLines = (text) => text.split('\n').flatMap((line) => parseBenchLine(line) ?? []);

/** The lines that programs print on a built-in engine: all that a stranger would see of it. */
export function printedBy(programs, { isa, platform, parameters }) {
  let text = '';
  const onConsole = (byte) => {
    text += String.fromCharCode(byte);
  };
  for (const { name, build } of programs) {
    simulate(readElf(build(), name), { name, isa, platform, parameters, brief: true, onConsole });
  }
  return benchLines(text);
}

const CACHES = ['l1i', 'l1d', 'l2', 'l3'];

export const LATENCIES = [
  ...['alu', 'mul', 'div', 'fadd', 'fmul', 'fdiv', 'fmisc'].map((unit) => `units.${unit}.latency`),
  ...['l1d', 'l2', 'l3', 'memory'].map((level) => `${level}.latency`),
];
export const GEOMETRIES = CACHES.flatMap((cache) =>
  ['size', 'ways', 'lineSize'].map((key) => `${cache}.${key}`),
);

const KiB = 1024;
const WIDTHS = [1, 2, 3, 4, 6, 8];
const QUEUES = [6, 8, 10, 12, 16, 20, 24, 28, 32, 36, 44, 48, 56, 64, 72];
const MSHRS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32];

/** What people set the keys of the command-line contract to, round or not. */
const PLAUSIBLE = {
  'core.fetchWidth': WIDTHS,
  'core.dispatchWidth': WIDTHS,
  'core.commitWidth': WIDTHS,
  'core.robSize': [24, 32, 40, 48, 60, 72, 96, 100, 128, 144, 180, 192, 224, 256, 320],
  'core.loadQueueSize': QUEUES,
  'core.storeQueueSize': QUEUES,
  'core.frontendDepth': span(2, 12),
  ...Object.fromEntries(
    ['alu', 'mul', 'div', 'fadd', 'fmul', 'fdiv', 'load', 'store'].map((unit) => [
      `units.${unit}.count`,
      span(1, unit === 'alu' ? 4 : 2),
    ]),
  ),
  'units.alu.latency': [1, 1, 1, 2],
  'units.mul.latency': span(2, 8),
  'units.div.latency': span(12, 66),
  'units.fadd.latency': span(2, 7),
  'units.fmul.latency': span(3, 8),
  'units.fdiv.latency': span(8, 40),
  'branch.predictor': ['static', 'bimodal', 'gshare', 'tage'],
  'branch.btbEntries': powers(16, 4096),
  'branch.rasEntries': [2, 4, 6, 8, 12, 16, 24, 32],
  'l1i.size': powers(4 * KiB, 64 * KiB),
  'l1i.ways': powers(1, 8),
  'l1i.latency': [1, 2],
  'l1d.size': powers(4 * KiB, 64 * KiB),
  'l1d.ways': powers(1, 8),
  'l1d.latency': span(2, 6),
  'l1d.mshrs': MSHRS,
  'l1d.prefetcher': ['none', 'next-line', 'stride'],
  'l2.size': powers(128 * KiB, 2048 * KiB),
  'l2.ways': powers(4, 16),
  'l2.latency': span(8, 30),
  'l2.mshrs': MSHRS,
  'l2.prefetcher': ['none', 'next-line', 'stride', 'best-offset'],
  'l3.size': [3072 * KiB, 6144 * KiB, 12288 * KiB],
  'l3.ways': [6, 12],
  'l3.latency': span(20, 50),
  'l3.mshrs': MSHRS,
  'memory.latency': span(30, 300),
  'dtlb.entries': [8, 16, 24, 32, 48, 64, 96, 128],
};

/** Settings for a preset, which change about a third of the plausible keys but add no cache. */
export function plausibleSettings(preset, seed) {
  const random = new Random(seed);
  const keys = Object.keys(PLAUSIBLE).filter((key) => applies(key, preset) && preset[key] !== 0);
  for (;;) {
    const changed = keys.filter(() => random.below(3) === 0);
    const settings = Object.fromEntries(changed.map((key) => [key, random.pick(PLAUSIBLE[key])]));
    if (conflictIn({ ...preset, ...settings }) === null) return settings;
  }
}

/** The numbers that have an effect and lie outside their measured range. */
export function excluded(measured, truth) {
  return Object.entries(measured)
    .filter(([key, { low, high }]) => {
      const value = truth[key];
      return (
        typeof value === 'number' &&
        applies(key, truth) &&
        (value < (low ?? value) || value > (high ?? value))
      );
    })
    .map(([key, { low, high }]) => `${key} is ${truth[key]}, not ${low} to ${high ?? 'more'}`);
}
