import { parseBenchLine } from '../../analysis/vocabulary/bench-line.ts';
import { readElf } from '../../simulator/machine/elf.ts';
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
export const QUEUES = ['rob', 'issueQueue', 'loadQueue', 'storeQueue'].map(
  (queue) => `core.${queue}Size`,
);
export const MSHRS = ['l1d.mshrs', 'l2.mshrs', 'l3.mshrs'];

/** The most loads that can miss at once, whatever the MSHRs. */
function mostMisses(p) {
  const stops = p['core.stallOn'] === 'miss' || p['units.load.blocking'];
  if (p['l1d.blocking'] || (p['core.issueOrder'] === 'in-order' && stops)) return 1;
  return Math.min(p['core.loadQueueSize'], p['core.robSize']);
}

/**
 * Whether a size can ever be what limits a program. One that cannot, such as a load queue larger
 * than the ROB, has no effect on any time. This follows from the parameters, not from the probes.
 */
export function canBind(key, p) {
  const level = MSHRS.indexOf(key);
  if (level >= 0)
    return p[key] < Math.min(mostMisses(p), ...MSHRS.slice(0, level).map((inner) => p[inner]));
  if (key === 'core.storeQueueSize' && p['lsu.storeMiss'] === 'stall') return false;
  if (key !== 'core.robSize' && p[key] >= p['core.robSize']) return false;
  if (p['core.issueOrder'] === 'out-of-order' || key === 'core.storeQueueSize') return true;
  // In order, instructions pile up only behind a slow one that lets them issue.
  const underMiss = p['core.stallOn'] === 'use' && !p['units.load.blocking'];
  const outer = ['l2', 'l3']
    .filter((cache) => p[`${cache}.size`] > 0)
    .map((cache) => p[`${cache}.latency`]);
  const miss = outer.reduce(
    (total, cycles) => total + cycles,
    p['l1d.latency'] + p['memory.latency'],
  );
  const units = ['mul', 'div', 'fadd', 'fmul', 'fdiv', 'fmisc'].filter(
    (unit) => !p[`units.${unit}.blocking`],
  );
  const longest = Math.max(
    underMiss ? miss : 1,
    ...units.map((unit) => p[`units.${unit}.latency`]),
  );
  const loads = p['units.load.blocking'] ? 1 / p['l1d.latency'] : p['units.load.count'];
  const width = Math.min(
    p['core.dispatchWidth'],
    key === 'core.robSize' ? p['core.fetchWidth'] : loads,
  );
  return p[key] < longest * width;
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
