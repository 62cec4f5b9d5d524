import { Kind, Trait } from '../../isa/kinds.ts';
import type { Executed } from '../../machine/executed.ts';
import { applies, type Parameters } from '../../parameters/schema.ts';
import type { Counts } from '../../recording/counts.ts';
import { ABSENT } from '../sentinels.ts';
import { Tags } from '../tags.ts';
import { BranchCounts } from './branch-counts.ts';
import { type DirectionPredictor, Gshare, indexOfPc, StaticRule } from './direction.ts';
import { Ittage } from './ittage.ts';
import { ReturnStack } from './return-stack.ts';
import { Tage } from './tage.ts';

/** As in most cores, a jump that hints at both a pop and a push is only a call. */
const isReturn = (traits: number): boolean =>
  (traits & (Trait.Return | Trait.Call)) === Trait.Return;

const isTakenTo = ({ kind, pc, size }: Executed, target: number): boolean =>
  kind !== Kind.Branch || target !== ((pc + size) | 0);

function directionPredictor(p: Parameters): DirectionPredictor {
  const kind = p['branch.predictor'];
  if (kind === 'static') return new StaticRule(p['branch.staticRule']);
  if (kind === 'tage') return new Tage(p['branch.entries'], p['branch.tageHistoryBits']);
  // Where only the BTB can tell of a branch, it has been taken by the time it is first predicted.
  const startsTaken = p['branch.decodeRedirect'] !== 'all';
  return new Gshare(
    p['branch.entries'],
    kind === 'gshare' ? p['branch.historyBits'] : 0,
    startsTaken,
  );
}

/** Where the front end goes after a branch or jump: first by the BTB, then by what decode sees. */
export class BranchPredictor {
  /** Whether the last prediction needed a redirect at decode. */
  redirectsAtDecode = false;
  private readonly direction: DirectionPredictor;
  private readonly btb: Tags | null;
  private readonly targets: Int32Array;
  private readonly returns: ReturnStack | null;
  private readonly indirect: Ittage | null;
  private readonly decodesJumps: boolean;
  private readonly decodesBranches: boolean;
  private readonly returnsAtDecode: boolean;
  private readonly jumpsUseCounters: boolean;
  private readonly isPerfect: boolean;
  /** The direction predictor, where it learns only as branches execute. */
  private late: Gshare | null = null;
  /** The size of a fetch block, where a branch into the next one needs no redirect; or 0. */
  private readonly skipBytes: number;
  private isSkip = false;
  /** The BTB entry of the last prediction. */
  private entry = ABSENT;
  private readonly counts: BranchCounts;

  constructor(p: Parameters, counts: Counts) {
    this.counts = counts.include(new BranchCounts(counts.counters, p['count.decodeRedirects']));
    const entries = p['branch.btbEntries'];
    this.direction = directionPredictor(p);
    this.btb =
      entries > 0
        ? new Tags(entries, p['branch.btbWays'], p['branch.btbReplacement'], p.seed)
        : null;
    this.targets = new Int32Array(entries);
    this.returns = p['branch.rasEntries'] > 0 ? new ReturnStack(p['branch.rasEntries']) : null;
    this.indirect =
      p['branch.indirectEntries'] > 0 ? new Ittage(p['branch.indirectEntries']) : null;
    this.decodesJumps = p['branch.decodeRedirect'] !== 'none';
    this.decodesBranches = p['branch.decodeRedirect'] === 'all';
    this.returnsAtDecode = this.decodesJumps && p['branch.rasAtDecode'];
    this.jumpsUseCounters = p['branch.jumpsUseCounters'] && applies('branch.jumpsUseCounters', p);
    this.skipBytes = p['branch.freeSkips'] ? p['core.fetchAlignment'] : 0;
    this.isPerfect = p['branch.perfect'];
  }

  /** The PC at which fetch goes on until the instruction executes. Changes no table. */
  predict(instruction: Executed): number {
    const { pc, kind } = instruction;
    const fallThrough = (pc + instruction.size) | 0;
    this.entry = this.btb === null ? ABSENT : this.btb.find(indexOfPc(pc));
    const isKnown = this.entry !== ABSENT;
    let early = isKnown ? this.targets[this.entry] : fallThrough;
    if (
      this.jumpsUseCounters === true &&
      kind !== Kind.Branch &&
      this.late?.predict(pc) === false
    ) {
      early = fallThrough;
    }
    let late = early;
    if (kind === Kind.Branch) {
      if (this.direction.predict(pc, instruction.target) === false) late = early = fallThrough;
      else if (this.decodesBranches === true) late = instruction.target;
    } else if (kind === Kind.Jump) {
      if (this.decodesJumps) late = instruction.nextPc;
    } else if (isReturn(instruction.traits) && this.returns !== null) {
      if (isKnown && !this.returnsAtDecode) early = this.returns.peek();
      late = this.decodesJumps ? this.returns.peek() : early;
    } else if (this.indirect !== null) {
      late = this.indirect.predict(pc, early);
      if (isKnown) early = late;
    }
    this.isSkip = this.skipBytes !== 0 && late === fallThrough && this.skips(instruction);
    if (this.isSkip) early = late = instruction.nextPc;
    this.redirectsAtDecode = late !== early && this.isPerfect === false;
    return this.isPerfect === true ? instruction.nextPc : late;
  }

  /** Learns and counts the outcome of the instruction that was predicted last. */
  train(instruction: Executed, predicted: number): void {
    const { nextPc, kind, traits } = instruction;
    const isTaken = isTakenTo(instruction, nextPc);
    if (kind === Kind.Branch) {
      const isSeen = isTaken || this.entry !== ABSENT || this.decodesBranches;
      if (isSeen && this.late === null) this.direction.train(isTaken);
      this.indirect?.followBranch(isTaken);
    } else if (kind === Kind.IndirectJump && !(isReturn(traits) && this.returns !== null)) {
      this.indirect?.train(nextPc, predicted === nextPc);
      this.indirect?.followJump(nextPc);
    }
    this.followCalls(instruction);
    this.counts.branch(kind, isTaken, this.entry !== ABSENT);
    if (this.redirectsAtDecode === true) this.counts.decodeRedirect();
    if (predicted !== nextPc) this.counts.mispredict(kind, isReturn(traits));
    if (this.late === null && !this.isSkip) this.learnTarget(instruction, this.entry, isTaken);
  }

  /** Makes the counters and the BTB wait for `resolve`, if the counters are of a kind that can. */
  deferTraining(): void {
    if (this.direction instanceof Gshare) this.late = this.direction;
  }

  get learnsLate(): boolean {
    return this.late !== null;
  }

  /** What `resolve` needs to know of the last prediction. */
  get ticket(): number {
    return this.late === null ? 0 : this.late.ticket;
  }

  /** Puts the last prediction into the history, and returns the history before it. */
  speculate(instruction: Executed, predicted: number): number {
    if (this.late === null) return 0;
    const { history } = this.late;
    if (instruction.kind === Kind.Branch && (this.entry !== ABSENT || this.decodesBranches)) {
      this.late.follow(isTakenTo(instruction, predicted));
    }
    return history;
  }

  /** A branch or jump has executed, on either path. */
  resolve(instruction: Executed, ticket: number): void {
    const isTaken = isTakenTo(instruction, instruction.nextPc);
    if (instruction.kind === Kind.Branch || this.jumpsUseCounters === true) {
      this.late?.update(ticket, isTaken);
    }
    this.learnTarget(instruction, this.btb?.find(indexOfPc(instruction.pc)) ?? ABSENT, isTaken);
  }

  /** Sets the history to what it should have been after a mispredicted branch or jump. */
  repair(instruction: Executed, history: number): void {
    if (this.late === null) return;
    this.late.history = history;
    if (instruction.kind === Kind.Branch) {
      this.late.follow(isTakenTo(instruction, instruction.nextPc));
    }
  }

  /** Moves the return stack. Returns what `undoCalls` needs. */
  followCalls({ pc, size, traits }: Executed): number {
    if (this.returns === null) return 0;
    if (isReturn(traits)) this.returns.pop();
    return traits & Trait.Call ? this.returns.push((pc + size) | 0) : 0;
  }

  undoCalls({ traits }: Executed, overwritten: number): void {
    if (traits & Trait.Call) this.returns?.undoPush(overwritten);
    else if (isReturn(traits)) this.returns?.undoPop();
  }

  /** Whether it ends its fetch block and goes on within the next, which is on its way in any case. */
  private skips({ pc, size, nextPc }: Executed): boolean {
    const next = (pc + size) | 0;
    return (next & (this.skipBytes - 1)) === 0 && (nextPc - next) >>> 0 < this.skipBytes;
  }

  private learnTarget({ pc, nextPc }: Executed, entry: number, isTaken: boolean): void {
    if (this.btb === null) return;
    if (entry !== ABSENT) this.btb.touch(indexOfPc(pc), entry);
    if (isTaken) this.targets[entry === ABSENT ? this.btb.insert(indexOfPc(pc)) : entry] = nextPc;
  }
}
