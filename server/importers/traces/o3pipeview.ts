import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { TRACE_STAGES } from '../../../analysis/vocabulary/tables.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import type { Format } from '../format.ts';
import { MISS_CYCLES, parseAddress, TraceBuilder, Traced } from './builder.ts';
import { CONSUMER_DISTANCE, MissInference } from './miss-inference.ts';

const MARK = 'O3PipeView:';
const FETCH = /^fetch: *(\d{1,18}): *((?:0x)?[\da-f]+): *(\d+): *(\d{1,15}):(.*)$/i;
const STAGE =
  /^(decode|rename|dispatch|issue|complete|retire): *(\d{1,18})(?::store: *(\d+))?\s*(?:$|:)/;
/** gem5 writes a record when it frees the instruction, at most this many records out of order. */
const REORDER_RECORDS = 16_384;

/** One micro-op, with its times in ticks until the clock period is known. */
class MicroOp extends Traced {
  number = 0;
  microPc = 0;
  rename = Number.NaN;
  store = Number.NaN;
}

const TIMES = [...TRACE_STAGES, 'rename', 'store'] as const;
/** Tick 0 means that it never got there. */
const tickOf = (text = '0'): number => Number(text) || Number.NaN;
const gcd = (a: number, b: number): number => (b > 0 ? gcd(b, a % b) : a);

/** A store's write ends on the clock of the cache, so it has no say in the period. */
function periodOf(records: MicroOp[]): number {
  const ticks = records.flatMap((record) => TRACE_STAGES.map((stage) => record[stage]));
  return ticks.reduce((period, tick) => gcd(period, Math.abs(tick - ticks[0])), 0) || 1;
}

class PipeViewLog {
  readonly counts = {
    records: 0,
    retired: 0,
    flushed: 0,
    unfinished: 0,
    outOfOrder: 0,
    ticksPerCycle: 0,
    firstTick: Number.POSITIVE_INFINITY,
    lastTick: 0,
  };
  /** Records whose sequence number had been used already, or came too late to be sorted in. */
  misplaced = 0;
  private current: MicroOp | null = null;
  private unsorted: MicroOp[] = [];
  private lastRead = -1;
  private lastSorted = -1;
  /** In order, while later consumers may still tell when a load got its data. */
  private readonly recent: MicroOp[] = [];
  private instruction: MicroOp | null = null;
  private readonly misses = new MissInference();

  constructor(private readonly builder: TraceBuilder) {}

  readLine(line: string): void {
    const start = line.indexOf(MARK);
    if (start < 0) return;
    const fields = line.slice(start + MARK.length);
    const stage = STAGE.exec(fields);
    if (!stage) this.begin(FETCH.exec(fields));
    else if (stage[1] === 'retire') this.end(tickOf(stage[2]), tickOf(stage[3]));
    else if (this.current) this.current[stage[1] as 'decode'] = tickOf(stage[2]);
  }

  /** Sorts out the records that no later one can precede; at the end, all. */
  drain(isAtEnd: boolean): void {
    if (isAtEnd && this.current) this.counts.unfinished++;
    if (!isAtEnd && this.unsorted.length < 2 * REORDER_RECORDS) return;
    this.counts.ticksPerCycle ||= periodOf(this.unsorted);
    this.unsorted.sort((a, b) => a.number - b.number);
    const sorted = this.unsorted.splice(0, isAtEnd ? Infinity : REORDER_RECORDS);
    for (const record of sorted) this.place(record);
    const settled = this.recent.splice(0, this.recent.length - (isAtEnd ? 0 : CONSUMER_DISTANCE));
    for (const record of settled) this.join(record);
    if (isAtEnd && this.instruction) this.builder.add(this.instruction);
  }

  private begin(match: RegExpExecArray | null): void {
    if (!match) return;
    if (this.current) this.counts.unfinished++;
    const record = new MicroOp();
    record.fetch = Number(match[1]);
    record.pc = parseAddress(match[2]);
    record.microPc = Number(match[3]);
    record.number = Number(match[4]);
    record.text = match[5].trim().replace(/\s+/g, ' ');
    this.counts.records++;
    if (record.number < this.lastRead) this.counts.outOfOrder++;
    this.counts.firstTick = Math.min(this.counts.firstTick, record.fetch);
    this.lastRead = record.number;
    this.current = record;
  }

  private end(retire: number, store: number): void {
    const record = this.current;
    if (!record) return;
    record.end = retire;
    record.store = store;
    record.flushed = Number(Number.isNaN(retire));
    this.counts[record.flushed ? 'flushed' : 'retired']++;
    if (retire > this.counts.lastTick) this.counts.lastTick = retire;
    this.unsorted.push(record);
    this.current = null;
  }

  private place(record: MicroOp): void {
    if (record.number <= this.lastSorted) {
      this.misplaced++;
      return;
    }
    this.lastSorted = record.number;
    for (const time of TIMES) record[time] = Math.floor(record[time] / this.counts.ticksPerCycle);
    if (record.rename >= 0) record.detail = `rename +${record.rename - record.fetch}`;
    if (record.store >= 0) record.detail += ` store +${record.store - record.fetch}`;
    if (!record.flushed) this.misses.commit(record);
    this.recent.push(record);
  }

  /** The micro-ops of one instruction make one row, since sequence numbers count instructions. */
  private join(record: MicroOp): void {
    const isMiss = record.response >= record.request;
    if (isMiss) record.complete = record.response;
    const first = this.instruction;
    const continues = record.microPc > 0 && record.pc === first?.pc;
    if (!continues || record.flushed !== first.flushed) {
      if (first) this.builder.add(first);
      this.instruction = record;
      return;
    }
    if (record.complete > first.complete) first.complete = record.complete;
    first.end = record.end;
    if (first.detail.length < 1000) first.detail += `\n${record.text}`;
    if (isMiss && !(first.response >= first.request)) {
      first.request = record.request;
      first.response = record.response;
    }
  }
}

/** The output of gem5's debug flag O3PipeView. */
export const o3PipeView: Format = {
  name: 'o3pipeview',
  signature: /O3PipeView:fetch: *\d/,
  isTrace: true,

  async read(reading) {
    const { source, note, warn } = reading;
    const builder = new TraceBuilder(reading);
    const log = new PipeViewLog(builder);
    for await (const block of source.blocks()) {
      if (!source.endsMidLine || block.includes(':store:')) {
        for (const line of block.split('\n')) log.readLine(line);
      }
      log.drain(false);
      await builder.flush();
    }
    log.drain(true);
    const { records, unfinished, ticksPerCycle } = log.counts;
    if (records === unfinished) {
      throw new InputError('it has no record from "fetch" to "retire". Is it cut off?');
    }
    if (unfinished > 0) {
      warn(`Left out ${counted(unfinished, 'record')} that stopped before "retire".`);
    }
    if (log.misplaced > 0) {
      warn(
        `Left out ${counted(log.misplaced, 'record')} out of sequence. Trace one CPU at a time.`,
      );
    }
    note(
      `Inferred: a cycle is ${ticksPerCycle} ticks; a load gets its data when its first consumer issues or ` +
        `just before it retires, and missed if that took ${MISS_CYCLES} cycles or more.`,
    );
    const raw = Object.entries(log.counts).map(([name, value]) => [`o3pipeview.${name}`, value]);
    return [await builder.finish(Object.fromEntries(raw))];
  },
};
