import loadHighs from 'highs';
import type { Measurement } from '../vocabulary/measurement.ts';
import { readBandwidth } from './bandwidth.ts';
import { readBranches } from './branches.ts';
import { readDataCaches } from './data-caches.ts';
import { readDirectionTable } from './direction-table.ts';
import { readForwarding } from './forwarding.ts';
import { readInstructionCache } from './instruction-cache.ts';
import { DEFAULT_PRIORS, type Priors, readDivision, readLatencies } from './latencies.ts';
import { Hierarchy } from './levels.ts';
import { readMshrs } from './mshrs.ts';
import { readPrefetchers } from './prefetchers.ts';
import { readReturnStack } from './return-stack.ts';
import { readScheduler } from './scheduler.ts';
import { Sheet } from './sheet.ts';
import type { Highs } from './solver.ts';
import { readStalls } from './stalls.ts';
import { readTargetBuffer } from './targets.ts';
import { type Printed, Times } from './times.ts';
import { readTranslation } from './translation.ts';
import { areUnitsFree, readBlockingUnits, readUnits } from './units.ts';
import { readWidths } from './widths.ts';
import { readWindow } from './window.ts';

let solver: Promise<Highs> | undefined;

/**
 * Reads a core's parameters from the cycles that the probes printed, and from nothing else.
 * Repetitions of a benchmark give the noise; what needs a missing benchmark is left out.
 */
export async function measure(
  results: readonly Printed[],
  priors: Priors = DEFAULT_PRIORS,
): Promise<Omit<Measurement, 'target'>> {
  solver ??= loadHighs();
  const times = new Times(results);
  const hierarchy = Hierarchy.of(times);
  const sheet = new Sheet();
  readScheduler(times, sheet, hierarchy?.jitter ?? 0);
  readLatencies(times, sheet, await solver, priors);
  readDivision(times, sheet);
  readBlockingUnits(times, sheet);
  if (hierarchy) {
    readPrefetchers(times, sheet, hierarchy);
    readDataCaches(times, sheet, hierarchy);
    readMshrs(times, sheet, hierarchy);
    readStalls(times, sheet, hierarchy);
  }
  readInstructionCache(times, sheet, hierarchy);
  readWindow(times, sheet, hierarchy);
  readWidths(times, sheet, areUnitsFree(times));
  readUnits(times, sheet);
  readTargetBuffer(times, sheet);
  readBranches(times, sheet);
  readDirectionTable(times, sheet);
  readReturnStack(times, sheet);
  readForwarding(times, sheet);
  readBandwidth(times, sheet);
  readTranslation(times, sheet);
  const { parameters, observations, curves } = sheet;
  return { parameters, observations, curves };
}
