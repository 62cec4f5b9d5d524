import type { Counters } from '../../../analysis/vocabulary/run.ts';
import type { Profile } from '../../../analysis/vocabulary/tables.ts';
import { type Found, found, type Reading } from '../format.ts';
import { column, type Instruction, instructionTable, type Load, loadTable } from './columns.ts';

const CHUNK_ROWS = 512;
/** Doubles hold whole numbers exactly up to 2^53, so a kernel's address loses its leading ones. */
const ADDRESS_DIGITS = 13;

/** From issue to result, a load that takes this many cycles is taken to have missed the L1. */
export const MISS_CYCLES = 10;

export function parseAddress(hexadecimal: string): number {
  return Number.parseInt(hexadecimal.replace(/^0x/i, '').slice(-ADDRESS_DIGITS), 16);
}

/** An instruction as a trace tells of it. NaN is a time that it does not give. */
export class Traced implements Instruction {
  id = 0;
  sequence = 0;
  flushed = 1;
  pc = Number.NaN;
  address = Number.NaN;
  fetch = Number.NaN;
  decode = Number.NaN;
  dispatch = Number.NaN;
  issue = Number.NaN;
  complete = Number.NaN;
  end = Number.NaN;
  text = '';
  detail = '';
  isMispredicted = false;
  /** For a load that missed the L1: when its request left, and when the data came. */
  request = Number.NaN;
  response = Number.NaN;
}

type Site = Record<Exclude<keyof Profile, 'text' | 'symbol'>, number> & { text: string };

/** Numbers instructions, streams them to the store, and sums them up as a benchmark. */
export class TraceBuilder {
  private rows: Traced[] = [];
  private loads: Load[] = [];
  private readonly sites = new Map<number, Site>();
  private fetched = 0;
  private dispatched = 0;
  private committed = 0;
  private mispredicts = 0;
  private firstCycle = Number.NaN;
  private lastCommit = Number.NaN;

  constructor(private readonly reading: Reading) {}

  /** In fetch order. */
  add(row: Traced): void {
    row.id = this.fetched++;
    row.sequence = this.committed;
    if (Number.isNaN(this.firstCycle)) this.firstCycle = row.fetch;
    if (!Number.isNaN(row.dispatch)) this.dispatched++;
    if (!row.flushed) this.commit(row);
    this.rows.push(row);
  }

  /** Call between blocks of input. */
  async flush(leastRows = CHUNK_ROWS): Promise<void> {
    if (this.rows.length < leastRows) return;
    const chunk = { instructions: instructionTable(this.rows), loads: loadTable(this.loads) };
    this.rows = [];
    this.loads = [];
    await this.reading.trace(chunk);
  }

  /** `raw` is what the format has counted itself. */
  async finish(raw: Counters): Promise<Found> {
    await this.flush(1);
    const counters = {
      ...raw,
      'fetch.instructions': this.fetched,
      ...(this.dispatched > 0 && { 'dispatch.instructions': this.dispatched }),
      ...(this.mispredicts > 0 && { 'branch.mispredicts': this.mispredicts }),
    };
    if (this.committed === 0) return found({ counters, isSupplement: true });
    return found({
      cycles: this.lastCommit - this.firstCycle,
      instructions: this.committed,
      counters,
      firstInstruction: 0,
      lastInstruction: this.committed - 1,
      ...(this.sites.size > 0 && { profile: this.profile() }),
      isSupplement: true,
    });
  }

  private commit(row: Traced): void {
    const { sequence, pc, request, response, end } = row;
    const previous = this.committed++ === 0 ? this.firstCycle : this.lastCommit;
    this.lastCommit = Math.max(previous, end);
    const isMiss = response >= request;
    if (isMiss) this.loads.push({ sequence, pc, issue: request, response, level: 0 });
    if (row.isMispredicted) this.mispredicts++;
    if (Number.isNaN(pc)) return;
    const site = this.sites.get(pc) ?? this.newSite(row);
    site.executions++;
    site.cycles += this.lastCommit - previous;
    site.mispredicts += Number(row.isMispredicted);
    site.misses += Number(isMiss);
    site.latency += row.complete - row.issue || 0;
  }

  private newSite({ pc, text }: Traced): Site {
    // A substring would keep the whole block that it was cut from in memory.
    const copy = Buffer.from(text).toString();
    const site = {
      pc,
      text: copy,
      executions: 0,
      cycles: 0,
      mispredicts: 0,
      misses: 0,
      latency: 0,
    };
    this.sites.set(pc, site);
    return site;
  }

  private profile(): Profile {
    const sites = [...this.sites.values()].sort((a, b) => a.pc - b.pc);
    return {
      pc: column(sites, (site) => site.pc),
      text: sites.map((site) => site.text),
      symbol: sites.map(() => ''),
      executions: column(sites, (site) => site.executions),
      cycles: column(sites, (site) => site.cycles),
      mispredicts: column(sites, (site) => site.mispredicts),
      misses: column(sites, (site) => site.misses),
      latency: column(sites, (site) => site.latency),
    };
  }
}
