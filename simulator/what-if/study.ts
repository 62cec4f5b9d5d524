import type { Fills, Trace } from '../../analysis/vocabulary/tables.ts';
import type {
  CriticalPath,
  Latencies,
  Path,
  PathFinder,
  PathPart,
} from '../../analysis/vocabulary/what-if.ts';
import { lengthOf, REACH } from '../../analysis/vocabulary/what-if.ts';
import { UNIT_OF } from '../components/units.ts';
import { applies, entryOf, type Parameters } from '../parameters/schema.ts';
import { CAUSES, Cause, LATENCY_KEYS } from './causes.ts';
import { Events, START } from './events.ts';
import { Graph } from './graph.ts';
import { Statements } from './statements.ts';
import { Timer } from './timer.ts';

export const latenciesOf = (p: Parameters): number[] => LATENCY_KEYS.map((key) => Number(p[key]));

function partsOf(cycles: ArrayLike<number>, scale: number): PathPart[] {
  const byName = new Map<string, number>();
  for (const [cause, [name]] of CAUSES.entries()) {
    byName.set(name, (byName.get(name) ?? 0) + scale * cycles[cause]);
  }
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
    while (tallies.length < this.statements.all.length) {
      tallies.push({ executions: 0, cycles: new Float64Array(Cause.Count) });
    }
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
    const sums = CAUSES.map((_, cause) =>
      this.tallies.reduce((sum, { cycles }) => sum + cycles[cause], 0),
    );
    const scale = total / sums.reduce((sum, cycles) => sum + cycles, 0);
    const lines = this.tallies.map(({ executions, cycles }, index) => {
      const { pc, text } = this.statements.all[index];
      const parts = partsOf(cycles, scale);
      return {
        pc,
        text,
        executions,
        cycles: parts.reduce((sum, part) => sum + part.cycles, 0),
        parts,
      };
    });
    return {
      parts: partsOf(sums, scale),
      lines: lines.filter(({ executions }) => executions > 0).sort((a, b) => a.pc - b.pc),
    };
  }

  finderOf(graph: Graph): PathFinder {
    const own = latenciesOf(this.parameters);
    const units = new Set(Array.from(new Set(graph.kinds), (kind) => UNIT_OF[kind]));
    const reaches = LATENCY_KEYS.flatMap((name, key) => {
      const isUsed = key >= Cause.L1d || units.has(key);
      if (!isUsed || own[key] === 0 || !applies(name, this.parameters)) return [];
      const [least, most] = entryOf(name).range ?? [1, Infinity];
      const low = Math.max(1, least, Math.round(own[key] / REACH));
      return { key, low, high: Math.min(most, own[key] * REACH) };
    });
    return { own, reaches, criticalAt: (latencies) => this.pathOf(graph, latencies) };
  }

  private time(graph: Graph, changes: Latencies): number {
    return new Timer(this.events, graph, { ...this.parameters, ...changes }).run();
  }

  private pathOf(graph: Graph, latencies: number[]): Path {
    const { events } = this;
    const counts = latencies.map(() => 0);
    const end = this.time(
      graph,
      Object.fromEntries(LATENCY_KEYS.map((name, key) => [name, latencies[key]])),
    );
    events.differentiate(end, (event, weight) => {
      const cause = events.causeOf(event);
      if (cause === Cause.EarlyLookup) counts[Cause.L1d] -= weight;
      else if (cause === Cause.Div) {
        counts[cause] += weight * (graph.shares.get(events.ownerOf(event)) ?? 1);
      } else if (cause < counts.length) counts[cause] += weight;
    });
    return { fixed: events.timeOf(end) - lengthOf({ fixed: 0, counts }, latencies), counts };
  }
}
