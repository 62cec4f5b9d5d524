import type { Fills, Trace } from '../../analysis/vocabulary/tables.ts';
import { Source } from '../components/memory/level.ts';
import { NONE } from '../components/sentinels.ts';
import { Kind } from '../isa/kinds.ts';
import type { Parameters } from '../parameters/schema.ts';
import { type Burst, FillIndex, Level } from './fill-index.ts';
import { FillOwners } from './fill-owners.ts';

/** The point in an instruction's life at which fills begin. */
export const enum Stage {
  Fetch,
  Access,
  /** Some time after its dispatch, on the wrong path that follows it. */
  Stray,
  Count,
}

type Start = [instruction: number, stage: Stage, burst: Burst];

const noneFor = (count: number): Int32Array => new Int32Array(count).fill(NONE);

/** Which instruction starts each fill of a cache, and which ones wait for it. */
export class FillGraph {
  /** By instruction: the fills that bring its data and its code. */
  readonly awaitedData: Int32Array;
  readonly awaitedCode: Int32Array;
  /** Likewise, the fills of a TLB. Each is timed when it is first awaited. */
  readonly awaitedDataPage: Int32Array;
  readonly awaitedCodePage: Int32Array;
  /** When the instructions that missed in the L1I asked for their line. */
  readonly fetchCycles = new Map<number, number>();
  // By fill.
  readonly next: Int32Array;
  readonly levels: Uint8Array;
  readonly addresses: Int32Array;
  readonly evictsDirty: Uint8Array;
  readonly sources: Int32Array;
  /** For a stray one, its cycles after the dispatch. */
  readonly offsets: Int32Array;
  private readonly heads: Int32Array;
  private readonly index: FillIndex;

  /** `rows` has the row of each committed instruction. */
  constructor(
    private readonly trace: Trace,
    private readonly rows: number[],
    kinds: Uint8Array,
    private readonly fills: Fills,
    p: Parameters,
  ) {
    this.index = new FillIndex(fills, p);
    this.heads = noneFor(Stage.Count * rows.length);
    this.awaitedData = noneFor(rows.length);
    this.awaitedCode = noneFor(rows.length);
    this.awaitedDataPage = noneFor(rows.length);
    this.awaitedCodePage = noneFor(rows.length);
    this.next = Int32Array.from(this.index.bursts, ({ end }, fill) =>
      fill + 1 < end ? fill + 1 : NONE,
    );
    this.levels = new Uint8Array(fills.cache);
    this.addresses = new Int32Array(fills.address);
    this.evictsDirty = new Uint8Array(fills.evicts_dirty);
    this.sources = this.index.sources;
    this.offsets = new Int32Array(fills.cache.length);

    // The graph is timed in program order, so the oldest instruction to need a line starts its fill.
    const starts = this.findStarts(new FillOwners(trace, rows, kinds, fills));
    for (let index = 0, pending = 0; index < rows.length; index++) {
      for (; pending < starts.length && starts[pending][0] === index; pending++) {
        this.place(...starts[pending]);
      }
      this.linkCode(index);
      if (kinds[index] >= Kind.Load && kinds[index] <= Kind.Atomic) {
        this.linkData(index, kinds[index]);
      }
    }
  }

  /** The first of a list of fills, which `next` continues. */
  startedBy(instruction: number, stage: Stage): number {
    return this.heads[Stage.Count * instruction + stage];
  }

  /** Where each burst began, in program order. One that no committed access began is a stray. */
  private findStarts(owners: FillOwners): Start[] {
    const { trace, rows, fills } = this;
    const starts: Start[] = [];
    for (const burst of new Set(this.index.bursts)) {
      const access = fills.access[burst.first];
      if (access === Source.Walk) continue;
      const cycle = fills.access_cycle[burst.first];
      const owner = owners.ownerOf(burst.first);
      if (owner !== NONE) {
        if (access === Source.Fetch) this.fetchCycles.set(owner, cycle);
        starts.push([owner, access === Source.Fetch ? Stage.Fetch : Stage.Access, burst]);
        continue;
      }
      const branch = owners.fetchedBy(cycle);
      if (branch < 0 || branch === rows.length - 1) burst.isPlaced = true;
      else {
        this.offsets.fill(cycle - trace.dispatch[rows[branch]], burst.first, burst.end);
        starts.push([branch, Stage.Stray, burst]);
      }
    }
    return starts.sort(([a], [b]) => a - b);
  }

  private linkCode(index: number): void {
    const { trace, rows } = this;
    const pc = trace.pc[rows[index]];
    const fetched = trace.fetch[rows[index]];
    const fetchedBefore = index > 0 ? trace.fetch[rows[index - 1]] : -1;
    if (fetched === fetchedBefore) return;
    const line = this.index.lastFill(Level.L1i, pc, fetched);
    if (line !== NONE) this.place(index, Stage.Fetch, this.index.bursts[line]);
    this.awaitedCode[index] = line;
    this.awaitedCodePage[index] = this.awaitPage(pc, fetchedBefore, fetched);
  }

  private linkData(index: number, kind: Kind): void {
    const { trace, rows } = this;
    const address = trace.address[rows[index]];
    const issued = trace.issue[rows[index]];
    const inLineSince = index > 0 ? trace.dispatch[rows[index - 1]] : 0;
    this.awaitedDataPage[index] = this.awaitPage(address, inLineSince, issued);
    if (kind === Kind.Store) return;
    const line = this.index.lastFill(Level.L1d, address, issued);
    if (line !== NONE) this.place(index, Stage.Access, this.index.bursts[line]);
    this.awaitedData[index] = line;
  }

  /** A page that was asked for before any committed access could have was a wrong path's gift. */
  private awaitPage(address: number, since: number, until: number): number {
    const fill = this.index.lastFill(Level.Tlb, address, until);
    if (fill === NONE) return NONE;
    const burst = this.index.bursts[fill];
    burst.isPlaced ||= this.fills.access_cycle[fill] >= since;
    return burst.isPlaced ? fill : NONE;
  }

  private place(index: number, stage: Stage, burst: Burst): void {
    if (burst.isPlaced) return;
    burst.isPlaced = true;
    const head = Stage.Count * index + stage;
    this.next[burst.end - 1] = this.heads[head];
    this.heads[head] = burst.first;
  }
}
