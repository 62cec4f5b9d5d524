import { type BenchLine, parseBenchLine } from '../../analysis/vocabulary/bench-line.ts';
import { ProgramError } from '../../analysis/vocabulary/errors.ts';
import type { BenchmarkResult } from '../../analysis/vocabulary/run.ts';
import type { BranchPredictor } from '../components/branch/branch-predictor.ts';
import type { MemorySystem } from '../components/memory/memory-system.ts';
import type { Program } from '../machine/elf.ts';
import { DEFAULT_MAX_INSTRUCTIONS, type SimulationOptions } from '../simulation.ts';
import { Counts } from './counts.ts';
import { Listing } from './listing.ts';
import { Profiler } from './profiler.ts';
import { absentParts, countersWithout, histogramBetween } from './reported.ts';
import { type Sample, Sampler } from './sampler.ts';
import { Tracer } from './tracer.ts';

const NEWLINE = 10;
const LONGEST_LINE = 1 << 16;
/** A program that counts its own instructions reads that counter outside both reads of the time. */
const COUNTER_READS = 2;

/** All counts at one moment. */
export interface Reading extends Sample {
  histograms: Map<string, Float64Array>;
}

interface Snapshot extends Reading {
  profile: Float64Array | undefined;
}

/** A stretch of the program that may turn out to be a benchmark. */
interface Stretch {
  start: Snapshot;
  sampler: Sampler;
  end?: Snapshot;
}

/** Holds what an engine counts, and cuts it into benchmarks by what the program prints. */
export class Recorder {
  readonly counts = new Counts();
  readonly profiler: Profiler | null;
  readonly tracer: Tracer | null;
  /** The engine calls `reach` when this many instructions have committed. */
  nextStop = 0;
  private readonly omitted: string[];
  private readonly columns: [string, number][];
  private readonly limit: number;
  private readonly results: BenchmarkResult[] = [];
  private line: number[] = [];
  /** Lines that the machine has printed, by instructions that have yet to commit. */
  private readonly printed: { line: BenchLine; sequence: number }[] = [];
  private sinceLine: Stretch;
  private sinceRead: Stretch | null = null;
  /** Between the last two reads of the cycle counter, if the second follows the last line. */
  private timed: Stretch | null = null;

  /** `unreported` has the prefixes of the counters that the engine cannot count. */
  constructor(
    program: Program,
    private readonly options: SimulationOptions,
    unreported: readonly string[],
  ) {
    const { parameters, brief, onTrace } = options;
    const listing = new Listing(program);
    const isTimed = parameters.engine !== 'functional';
    const decodeDepth = Math.ceil(parameters['core.frontendDepth'] / 2);
    this.profiler = isTimed && !brief ? new Profiler(listing) : null;
    this.tracer = onTrace ? new Tracer(listing, isTimed ? decodeDepth : 0, onTrace) : null;
    this.omitted = [...unreported, ...absentParts(parameters)];
    this.columns = countersWithout(this.omitted).filter(
      ([name]) => !(brief && /\.(occupancy|busyCycles)$/.test(name)),
    );
    this.limit = options.maxInstructions ?? DEFAULT_MAX_INSTRUCTIONS;
    this.sinceLine = begin(this.snapshot(0, 0));
    this.planStop();
  }

  /** Meets the parts that hold state, before they are used. Returns the cycle at which to start. */
  adopt(memory: MemorySystem, _predictor: BranchPredictor): number {
    if (this.tracer) memory.watch(this.tracer.fills);
    return 0;
  }

  /** Takes a byte that the instruction with this sequence number prints. */
  print(byte: number, sequence: number): void {
    this.options.onConsole?.(byte);
    if (byte === NEWLINE) this.endLine(sequence);
    else if (this.line.length < LONGEST_LINE) this.line.push(byte);
  }

  private endLine(sequence: number): void {
    const line = parseBenchLine(new TextDecoder().decode(Uint8Array.from(this.line)));
    this.line = [];
    if (line === null) return;
    this.printed.push({ line, sequence: sequence + 1 });
    this.planStop();
  }

  /** The instruction with this sequence number reads the time, and all before it have committed. */
  readCycle(sequence: number, now: number): void {
    const snapshot = this.snapshot(sequence, now);
    if (this.sinceRead) this.timed = { ...this.sinceRead, end: snapshot };
    this.sinceRead = begin(snapshot);
    this.planStop();
  }

  /** So many instructions have committed, and the program goes on. */
  reach(sequence: number, now: number): void {
    if (sequence >= this.limit) {
      throw new ProgramError(
        `The program has not ended after ${this.limit.toLocaleString('en')} instructions. If it needs more, raise --max-instructions.`,
      );
    }
    this.closeLines(sequence, now);
    for (const { sampler } of this.sampled()) {
      if (sampler.due <= sequence) {
        sampler.add({ sequence, cycle: now, counters: this.counts.read() });
      }
    }
    this.planStop();
  }

  /** The program has ended. */
  finish(sequence: number, now: number): BenchmarkResult[] {
    this.endLine(sequence - 1);
    this.closeLines(sequence, now);
    this.tracer?.finish();
    if (this.results.length > 0) return this.results;
    const whole = {
      benchmark: this.options.name,
      cycles: now,
      instructions: sequence,
      checksum: null,
      counters: {},
    };
    return [this.describe(whole, this.sinceLine, this.snapshot(sequence, now))];
  }

  private sampled(): Stretch[] {
    if (this.profiler === null) return [];
    return this.sinceRead ? [this.sinceLine, this.sinceRead] : [this.sinceLine];
  }

  private planStop(): void {
    const due = this.sampled().map(({ sampler }) => sampler.due);
    this.nextStop = Math.min(this.limit, this.printed[0]?.sequence ?? this.limit, ...due);
  }

  private closeLines(sequence: number, now: number): void {
    while (this.printed.length > 0 && this.printed[0].sequence <= sequence) {
      const [{ line }] = this.printed.splice(0, 1);
      const snapshot = this.snapshot(sequence, now);
      const stretch = this.timed ?? this.sinceLine;
      this.results.push(this.describe(line, stretch, stretch.end ?? snapshot));
      this.timed = null;
      this.sinceLine = begin(snapshot);
    }
  }

  protected read(sequence: number, cycle: number): Reading {
    const counters = this.counts.read();
    const histograms = new Map<string, Float64Array>();
    if (this.profiler !== null) {
      for (const [name, bins] of this.counts.histograms) histograms.set(name, bins.slice());
    }
    return { sequence, cycle, counters, histograms };
  }

  /** What the reported counters and histograms gained. */
  protected gain(start: Reading, end: Reading): Pick<BenchmarkResult, 'counters' | 'histograms'> {
    const counters = this.columns.map(([name, at]) => [
      name,
      end.counters[at] - start.counters[at],
    ]);
    const histograms = [...end.histograms]
      .filter(([name]) => !this.omitted.some((prefix) => name.startsWith(prefix)))
      .map(([name, bins]) => [
        name,
        histogramBetween(name, start.histograms.get(name), bins, end.cycle - start.cycle),
      ]);
    return { counters: Object.fromEntries(counters), histograms: Object.fromEntries(histograms) };
  }

  private snapshot(sequence: number, cycle: number): Snapshot {
    return { ...this.read(sequence, cycle), profile: this.profiler?.snapshot(cycle) };
  }

  private describe(line: BenchLine, stretch: Stretch, end: Snapshot): BenchmarkResult {
    const { start, sampler } = stretch;
    const { counters, histograms } = this.gain(start, end);
    const result: BenchmarkResult = {
      ...line,
      instructions:
        line.instructions ?? end.sequence - start.sequence + (stretch.end ? COUNTER_READS : 0),
      counters: { ...counters, ...line.counters },
      histograms,
      segments: [],
      firstInstruction: start.sequence,
      lastInstruction: end.sequence - 1,
    };
    if (!this.profiler || !start.profile || !end.profile) return result;
    result.intervals = sampler.intervals(end, this.columns);
    result.profile = this.profiler.between(start.profile, end.profile);
    return result;
  }
}

const begin = (start: Snapshot): Stretch => ({ start, sampler: new Sampler(start) });
