import { lengthOf } from '../../analysis/what-if/predictor.ts';
import type { CriticalPath, Latencies, Path, PathPart, Stretch } from '../../analysis/what-if/types.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import type { Fills, Trace } from '../../analysis/vocabulary/tables.ts';
import { UNIT_OF } from '../components/units.ts';
import { applies, entryOf, type Parameters } from '../parameters/schema.ts';
import { CAUSES, Cause, LATENCY_KEYS } from './causes.ts';
import { Events, START } from './events.ts';
import { Graph } from './graph.ts';
import { Statements } from './statements.ts';
import { Timer } from './timer.ts';

/** Paths are gathered for latencies from a quarter to four times the run's. */
export const REACH = 4;
/** How often a stretch is timed, at most. */
const TIMINGS = 48;
/** A latency that adds less than this share of the cycles even at its longest is left alone. */
const NEGLIGIBLE = 0.002;

export const latenciesOf = (p: Parameters): number[] => LATENCY_KEYS.map((key) => Number(p[key]));

/** A latency times a factor, within what the parameter allows. */
export function scaled(key: number, latency: number, factor: number): number {
  const [low, high] = entryOf(LATENCY_KEYS[key]).range ?? [1, Infinity];
  return Math.min(high, Math.max(low, Math.round(latency * factor)));
}

function partsOf(cycles: ArrayLike<number>, scale: number): PathPart[] {
  const byName = new Map<string, number>();
  for (const [cause, [name]] of CAUSES.entries()) byName.set(name, (byName.get(name) ?? 0) + scale * cycles[cause]);
  const parts = Array.from(byName, ([cause, cycles]) => ({ cause, cycles }));
  return parts.filter(({ cycles }) => cycles !== 0).sort((a, b) => b.cycles - a.cycles);
}

/** Takes one benchmark's trace a stretch at a time, and keeps what its dependence graph says. */
export class Study {
  private readonly statements = new Statements();
  private readonly events = new Events();
  /** By statement: its executions, and its cycles on the critical path by `Cause`. */
  private readonly tallies: { executions: number; cycles: Float64Array }[] = [];

  constructor(private readonly parameters: Parameters) {}

  graphOf(trace: Trace, fills: Fills): Graph {
    return new Graph(trace, fills, this.parameters, this.statements);
  }

  /** The cycles that a stretch takes with these latencies. */
  cyclesOf(graph: Graph, changes: Latencies): number {
    return this.events.timeOf(this.time(graph, changes));
  }

  /** Likewise, and adds its critical path to the benchmark's. */
  follow(graph: Graph, changes: Latencies): number {
    const { events, tallies } = this;
    while (tallies.length < this.statements.all.length) tallies.push({ executions: 0, cycles: new Float64Array(Cause.Count) });
    for (const statement of graph.statements) tallies[statement].executions++;
    const end = this.time(graph, changes);
    for (let event = end; event !== START; event = events.previous(event)) {
      const { cycles } = tallies[graph.statements[events.ownerOf(event)]];
      cycles[events.causeOf(event)] += events.timeOf(event) - events.timeOf(events.previous(event));
    }
    return events.timeOf(end);
  }

  /** The path that was followed, scaled to so many cycles. */
  criticalPath(total: number): CriticalPath {
    const sums = CAUSES.map((_, cause) => this.tallies.reduce((sum, { cycles }) => sum + cycles[cause], 0));
    const scale = total / sums.reduce((sum, cycles) => sum + cycles, 0);
    const lines = this.tallies.map(({ executions, cycles }, index) => {
      const { pc, text } = this.statements.all[index];
      const parts = partsOf(cycles, scale);
      return { pc, text, executions, cycles: parts.reduce((sum, part) => sum + part.cycles, 0), parts };
    });
    return { parts: partsOf(sums, scale), lines: lines.sort((a, b) => a.pc - b.pc) };
  }

  /**
   * Gathers the paths that become critical as latencies move: each latency alone at the ends of
   * its reach, and then seeded mixtures of those that matter.
   */
  explore(graph: Graph): Stretch {
    const own = latenciesOf(this.parameters);
    const stretch: Stretch = { paths: [], timings: [] };
    const visit = (factors: [key: number, factor: number][]): number => {
      const latencies = [...own];
      for (const [key, factor] of factors) latencies[key] = scaled(key, own[key], factor);
      const known = stretch.timings.find((timing) => timing.latencies.every((latency, key) => latency === latencies[key]));
      if (known) return known.cycles;
      const path = this.pathOf(graph, latencies);
      const cycles = lengthOf(path, latencies);
      stretch.paths.push(path);
      stretch.timings.push({ latencies, cycles });
      return cycles;
    };
    const cycles = visit([]);
    const matter = this.keysIn(graph).filter((key) => visit([[key, REACH]]) > (1 + NEGLIGIBLE) * cycles);
    for (const key of matter) visit([[key, 1 / REACH]]);
    for (const key of matter) visit([[key, Math.sqrt(REACH)]]);
    const random = new Random(0);
    for (let left = TIMINGS - stretch.timings.length; left > 0; left--) {
      const keys = random.shuffled(matter).slice(0, 2 + random.below(2));
      visit(keys.map((key) => [key, REACH ** (2 * random.fraction() - 1)]));
    }
    return stretch;
  }

  /** The latencies of the parts that the core has and the stretch uses. */
  private keysIn(graph: Graph): number[] {
    const units = new Set(Array.from(new Set(graph.kinds), (kind) => UNIT_OF[kind]));
    return [...LATENCY_KEYS.keys()].filter((key) => applies(LATENCY_KEYS[key], this.parameters) && (key >= Cause.L1d || units.has(key)));
  }

  private time(graph: Graph, changes: Latencies): number {
    return new Timer(this.events, graph, { ...this.parameters, ...changes }).run();
  }

  private pathOf(graph: Graph, latencies: number[]): Path {
    const { events } = this;
    const counts = latencies.map(() => 0);
    const end = this.time(graph, Object.fromEntries(LATENCY_KEYS.map((name, key) => [name, latencies[key]])));
    for (let event = end; event !== START; event = events.previous(event)) {
      const cause = events.causeOf(event);
      if (cause === Cause.EarlyLookup) counts[Cause.L1d]--;
      else if (cause === Cause.Div) counts[cause] += graph.shares.get(events.ownerOf(event)) ?? 1;
      else if (cause < counts.length) counts[cause]++;
    }
    return { fixed: events.timeOf(end) - lengthOf({ fixed: 0, counts }, latencies), counts };
  }
}
