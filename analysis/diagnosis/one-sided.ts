import { detailedStack } from '../compare/stacks.ts';
import { sum } from '../compare/statistics.ts';
import { figure, percent } from '../compare/words.ts';
import type { Component } from '../vocabulary/components.ts';
import { SIDES, type Side } from '../vocabulary/sides.ts';
import type { Case } from './case.ts';
import { PARTS } from './headlines.ts';
import { placeIn } from './places.ts';
import { signOf } from './signals/kinds.ts';
import { BLAME } from './signals/stalls.ts';
import { CLEAR_ERROR } from './significance.ts';
import type { Finding } from './types.ts';

/*
 * Where only one side has a stack, as a model has against RTL that prints only cycles, the gap is
 * fitted across the benchmarks as a multiple of one component's stalls.
 */

/** A fit must remove this share of the squared error. */
const LEAST_FIT = 0.3;
const MOST_FINDINGS = 3;

/** Without the other side's counters, a predictor and the cost of its mistakes cannot be told apart. */
function componentOf(path: string): Component | undefined {
  if (path.startsWith('badSpeculation')) return 'branch-predictor';
  return path === 'retiring' ? 'width' : BLAME[path]?.[0];
}

/** Per component, its share of each benchmark's CPI; null unless this side has every stack. */
function stallShares(benchmarks: Case[], side: Side): Map<Component, number[]> | null {
  const shares = new Map<Component, number[]>();
  for (const [index, { pair, cpi }] of benchmarks.entries()) {
    const stack = detailedStack(pair[side]);
    if (!stack) return null;
    for (const [path, stall] of Object.entries(stack.causes)) {
      const component = componentOf(path);
      if (!component) continue;
      const column = shares.get(component) ?? benchmarks.map(() => 0);
      column[index] += stall / cpi[side];
      shares.set(component, column);
    }
  }
  return shares;
}

interface Fit {
  component: Component;
  /** The other side spends 1 + this times as long on these stalls. */
  factor: number;
  /** The weighted squared error that it removes. */
  gain: number;
  shares: number[];
}

function bestFit(shares: Map<Component, number[]>, errors: number[], weights: number[]): Fit {
  const dot = (a: number[], b: number[]): number =>
    sum(a.map((value, index) => weights[index] * value * b[index]));
  const fits = [...shares].map(([component, column]): Fit => {
    const factor = Math.max(-1, dot(column, errors) / dot(column, column) || 0);
    const gain = 2 * factor * dot(column, errors) - factor ** 2 * dot(column, column);
    return { component, factor, gain, shares: column };
  });
  // Of fits that are about as good, the one that asks for the least change is likeliest.
  const merit = ({ gain, factor }: Fit): number =>
    gain / (1 + 0.05 * Math.abs(Math.log(Math.max(0.1, 1 + factor))));
  return fits.reduce((best, fit) => (merit(fit) > merit(best) ? fit : best));
}

function findingOf(
  benchmarks: Case[],
  side: Side,
  { component, factor, shares }: Fit,
  explained: number,
): Finding {
  const parts = benchmarks.map((benchmark, index) => ({
    benchmark,
    share: -signOf(side) * factor * shares[index],
  }));
  const cpi =
    sum(parts.map(({ benchmark, share }) => share * benchmark.cpi[side])) / benchmarks.length;
  const size = ({ benchmark, share }: (typeof parts)[number]): number =>
    benchmark.weight * Math.abs(share);
  const fit =
    benchmarks.length > 1
      ? `, which removes ${percent(explained)} of the squared error over ${benchmarks.length} benchmarks`
      : '';
  return {
    component,
    aspect: 'latency',
    summary: `The gap follows the time that the ${side} spends on its ${PARTS[component]}.`,
    cpi,
    confidence: 'low',
    evidence: [
      `Only the ${side} has a CPI stack. The other side behaves as if it spent ${figure(1 + factor)} times as long on these stalls${fit}.`,
    ],
    where: parts
      .sort((a, b) => size(b) - size(a))
      .slice(0, 3)
      .map(({ benchmark }) => placeIn(benchmark.pair, Math.sign(cpi))),
    node: null,
    cancels: null,
    next: 'Run the suite `probes` on both sides, or give the other side counters, to confirm it.',
  };
}

export function oneSidedFindings(benchmarks: Case[]): Finding[] {
  const stacked = SIDES.map((side) => ({ side, shares: stallShares(benchmarks, side) })).filter(
    ({ shares }) => shares,
  );
  const [{ side, shares } = { side: 'candidate', shares: null }] = stacked;
  if (stacked.length !== 1 || !shares?.size) return [];
  const weights = benchmarks.map(({ weight }) => weight);
  let errors = benchmarks.map(({ gap, cpi }) => (-signOf(side) * gap) / cpi[side]);
  const squared = (): number => sum(errors.map((error, index) => weights[index] * error ** 2));
  const total = squared();
  const findings: Finding[] = [];
  while (
    findings.length < MOST_FINDINGS &&
    shares.size > 0 &&
    errors.some((error) => Math.abs(error) >= CLEAR_ERROR)
  ) {
    const fit = bestFit(shares, errors, weights);
    if (fit.gain < (findings.length > 0 ? LEAST_FIT : LEAST_FIT / 3) * squared()) break;
    findings.push(findingOf(benchmarks, side, fit, fit.gain / total));
    errors = errors.map((error, index) => error - fit.factor * fit.shares[index]);
    shares.delete(fit.component);
  }
  return findings;
}
