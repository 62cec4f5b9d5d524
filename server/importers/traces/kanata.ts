import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { Counters } from '../../../analysis/vocabulary/run.ts';
import { counted } from '../../../analysis/vocabulary/wording.ts';
import type { Format } from '../format.ts';
import { MISS_CYCLES, TraceBuilder } from './builder.ts';
import { Cursor, codesOf, LINE_FEED, SPACE } from './cursor.ts';
import { KanataInstruction, Stage } from './kanata-instruction.ts';

/** An instruction stays open for late labels until this many younger ones have started. */
const OPEN_INSTRUCTIONS = 512;
/** Some writers record no flushes. At the latest after this many, an instruction is given up. */
const MAX_IN_FLIGHT = 32_768;
/** A prime, so that ids which rise in steps do not meet. */
const OPEN_SLOTS = 65_521;
const MAX_STAGE_NAMES = 1000;

const [C, I, L, S, E, R, W, EQUALS] = codesOf('CILSERW=');

class KanataLog {
  readonly counts = {
    started: 0,
    retired: 0,
    flushed: 0,
    unfinished: 0,
    repeatedEnds: 0,
    dependencies: 0,
    firstCycle: 0,
    lastCycle: 0,
    lastRetireCycle: 0,
  };
  readonly lanes = new Set<string>();
  readonly threads = new Set<number>();
  cycle = 0;
  marksMisses = false;
  /** Lines that are no command, or that name an instruction which is not open. */
  strayLines = 0;
  private readonly cursor = new Cursor();
  /**
   * By id, modulo its length. A `Map` with such turnover keeps dead entries from being collected.
   */
  private readonly open = new Array<KanataInstruction | null>(OPEN_SLOTS).fill(null);
  private readonly stages = new Map<string, Stage>();
  private queue: KanataInstruction[] = [];
  private youngestRetired = 0;
  /**
   * The first lane to be used is the pipeline. Others are overlays, which would count time twice.
   */
  private pipelineLane: string | null = null;

  constructor(private readonly builder: TraceBuilder) {}

  read(block: string): void {
    const { cursor } = this;
    cursor.text = block;
    for (let start = 0; start < block.length; start = cursor.at + 1) {
      const isSetClock = block.charCodeAt(start + 1) === EQUALS;
      cursor.at = start + (isSetClock ? 2 : 1);
      const isCommand =
        block.charCodeAt(cursor.at) <= SPACE && block.charCodeAt(start) !== LINE_FEED;
      if (!(isCommand && this.obey(block.charCodeAt(start), isSetClock))) {
        cursor.at = block.indexOf('\n', start);
        if (!/^\s*(#|Kanata|$)/i.test(block.slice(start, cursor.at))) this.strayLines++;
      } else if (block.charCodeAt(cursor.at) !== LINE_FEED) {
        cursor.at = block.indexOf('\n', cursor.at);
      }
    }
  }

  /** Hands the oldest instructions to the builder, and keeps at least `kept`. */
  close(kept: number): void {
    const { queue } = this;
    let closed = 0;
    for (; queue.length - closed > kept; closed++) {
      const instruction = queue[closed];
      const isOvertaken = this.threads.size < 2 && instruction.id + kept < this.youngestRetired;
      const mayYetEnd = kept > 0 && !isOvertaken && queue.length - closed < MAX_IN_FLIGHT;
      if (!instruction.hasEnded && mayYetEnd) break;
      if (!instruction.hasEnded) this.counts.unfinished++;
      const slot = instruction.fileId % OPEN_SLOTS;
      if (this.open[slot] === instruction) this.open[slot] = null;
      instruction.settle(this.marksMisses);
      this.builder.add(instruction);
    }
    if (closed > 0) this.queue = queue.slice(closed);
  }

  private obey(command: number, isSetClock: boolean): boolean {
    // A stage lasts until the next one starts, so a third of the lines need not be read.
    if (command === E) {
      this.counts.lastCycle = this.cycle;
      return true;
    }
    const number = this.cursor.integer();
    if (Number.isNaN(number)) return false;
    if (command === C) {
      this.cycle = isSetClock ? number : this.cycle + number;
      return true;
    }
    if (number < 0) return false;
    const instruction = command === I ? this.start(number) : this.open[number % OPEN_SLOTS];
    if (instruction?.fileId !== number) return false;
    this.counts.lastCycle = this.cycle;
    if (command === S) this.enterStage(instruction);
    else if (command === L) {
      instruction.annotate(this.cursor.integer(), this.cursor.rest(), this.cycle);
      this.marksMisses ||= instruction.isMarkedMiss;
    } else if (command === R) this.end(instruction);
    else if (command === W) this.counts.dependencies++;
    else return command === I;
    return true;
  }

  private start(id: number): KanataInstruction {
    const instruction = new KanataInstruction(id, this.cycle);
    instruction.id = this.counts.started++;
    if (instruction.id === 0) this.counts.firstCycle = this.cycle;
    this.cursor.word();
    if (this.threads.size < 2) this.threads.add(this.cursor.integer());
    this.open[id % OPEN_SLOTS] = instruction;
    this.queue.push(instruction);
    return instruction;
  }

  private enterStage(instruction: KanataInstruction): void {
    const lane = this.cursor.word();
    if (lane !== this.pipelineLane) {
      if (this.lanes.size < MAX_STAGE_NAMES) this.lanes.add(lane);
      if (this.pipelineLane !== null && lane !== '0') return;
      this.pipelineLane = lane;
    }
    const name = this.cursor.word();
    let stage = this.stages.get(name);
    if (!stage) {
      stage = new Stage(name);
      if (this.stages.size < MAX_STAGE_NAMES) this.stages.set(name, stage);
    }
    instruction.enter(stage, this.cycle);
  }

  private end(instruction: KanataInstruction): void {
    if (instruction.hasEnded) {
      this.counts.repeatedEnds++;
      return;
    }
    this.cursor.word();
    instruction.hasEnded = true;
    instruction.end = this.cycle;
    instruction.flushed = this.cursor.integer() === 1 ? 1 : 0;
    this.counts[instruction.flushed ? 'flushed' : 'retired']++;
    if (instruction.flushed) return;
    this.counts.lastRetireCycle = this.cycle;
    this.youngestRetired = Math.max(this.youngestRetired, instruction.id);
  }
}

function rawOf({ counts, cycle, lanes }: KanataLog): Counters {
  const all = { ...counts, finalClock: cycle, lanes: lanes.size };
  return Object.fromEntries(Object.entries(all).map(([name, value]) => [`kanata.${name}`, value]));
}

/** The pipeline logs of the Konata viewer. */
export const kanata: Format = {
  name: 'kanata',
  signature: /^Kanata[ \t]+\d{4}[ \t]*$/im,
  isTrace: true,

  async read(reading) {
    const { source, note, warn } = reading;
    const builder = new TraceBuilder(reading);
    const log = new KanataLog(builder);
    for await (const block of source.blocks()) {
      // A last line that is whole needs no line end, and only an `R` shows that it is.
      if (!source.endsMidLine || /^R\s+\d+\s+\d+\s+[01]\s*$/.test(block)) log.read(block);
      else warn('Its last line has no line end, and was left out as cut off.');
      log.close(OPEN_INSTRUCTIONS);
      await builder.flush();
    }
    log.close(0);
    if (log.counts.started === 0) {
      throw new InputError('it starts no instruction: it has no "I" line.');
    }
    if (log.strayLines > 0) {
      warn(
        `Left out ${counted(log.strayLines, 'line')} with no command for an instruction in flight.`,
      );
    }
    if (log.threads.size > 1) {
      warn('It has several threads, whose instructions were numbered as one.');
    }
    note(
      log.marksMisses
        ? 'Inferred: a load marked as a miss gets its data when it issues again, or else writes back.'
        : `Inferred: the log marks no miss, so a load that takes ${MISS_CYCLES} cycles or more is one.`,
    );
    return [await builder.finish(rawOf(log))];
  },
};
