import { MISS_CYCLES, parseAddress, Traced } from './builder.ts';
import { isLoad, isStore } from './disassembly.ts';

type StageKind = 'decode' | 'rename' | 'dispatch' | 'issue' | 'execute' | 'writeback' | 'commit';

/** Stage names are free text. These are the usual ones, without letter case and numbers. */
const STAGE_NAMES: Record<StageKind, string> = {
  decode: 'd dc de id dec decode',
  rename: 'rn ren rename',
  dispatch: 'ds dp di da dis disp dispatch',
  issue: 'i is iss issue',
  execute: 'x e ex exe exec execute',
  writeback: 'w wb rw writeback cp complete',
  commit: 'c cm ct cmt com commit rt retire',
};
const KINDS = new Map(
  Object.entries(STAGE_NAMES).flatMap(([kind, names]) =>
    names.split(' ').map((name) => [name, kind as StageKind]),
  ),
);

const KEPT_DELAYS = 1024;

export class Stage {
  readonly kind: StageKind | undefined;
  private readonly entries: string[] = [];

  constructor(private readonly name: string) {
    this.kind = KINDS.get(name.toLowerCase().replace(/[\d_]/g, ''));
  }

  /** Such as `Dc +3 `: entered three cycles after fetch. Most are kept, as they keep recurring. */
  entryAt(delay: number): string {
    const entry = this.entries[delay] ?? `${this.name} +${delay} `;
    if (delay >= 0 && delay < KEPT_DELAYS) this.entries[delay] = entry;
    return entry;
  }
}

const LABEL = /^\s*(?:pc[:= ]+)?[[(]?((?:0x)?[\da-f]{4,16}|0x[\da-f]+)[\])]?(?::|\s|$)\s*/i;
/** A line break in a note is a literal `\n`. */
const DATA_MISS = /(?:\b|\\n)(?:d\$|d-?cache|l1d?)[-_ ]?miss/i;
const MISPREDICTION = /pred-miss-ex|mis-?pred/i;
const ADDRESS = /[Aa]ddr(?:ess)?[:= ]+(0x[\da-fA-F]+)/;
const MAX_TEXT_LENGTH = 2000;

/** An instruction of a Kanata log, while commands for it may still come. */
export class KanataInstruction extends Traced {
  hasEnded = false;
  private stages = '';
  private notes = '';
  private rename = Number.NaN;
  private execute = Number.NaN;
  private commit = Number.NaN;

  constructor(
    readonly fileId: number,
    cycle: number,
  ) {
    super();
    this.fetch = cycle;
  }

  /** A stage can start again. Its first start counts, but the result is that of the last pass. */
  enter(stage: Stage, cycle: number): void {
    const { kind } = stage;
    if (this.stages === '') this.fetch = cycle;
    if (this.stages.length < MAX_TEXT_LENGTH) this.stages += stage.entryAt(cycle - this.fetch);
    // Onikiri's D follows rename, and is its dispatch.
    const meant = kind === 'decode' && cycle >= this.rename ? 'dispatch' : kind;
    if (meant === 'writeback') this.complete = cycle;
    else if (meant && Number.isNaN(this[meant])) this[meant] = cycle;
    else if (meant === 'issue' && cycle > this.request && Number.isNaN(this.response)) {
      this.response = cycle;
    }
  }

  /** Type 0 is the label, 1 a note on the instruction, and 2 a note on its stage. */
  annotate(type: number, text: string, cycle: number): void {
    if (type === 0 && this.text.length < MAX_TEXT_LENGTH) this.text += text;
    if (type === 1 && this.notes.length < MAX_TEXT_LENGTH) this.notes += text;
    if (type === 0 || !/mis/i.test(text)) return;
    if (MISPREDICTION.test(text)) this.isMispredicted = true;
    if (DATA_MISS.test(text)) {
      if (Number.isNaN(this.request)) this.request = cycle;
      this.response = Number.NaN;
    }
  }

  get isMarkedMiss(): boolean {
    return !Number.isNaN(this.request);
  }

  /** Fills in the columns. In a log that marks no misses, slow loads stand for them. */
  settle(logMarksMisses: boolean): void {
    const [prefix = '', pc] = LABEL.exec(this.text) ?? [];
    if (pc) this.pc = parseAddress(pc);
    this.text = this.text.slice(prefix.length).trim();
    if (Number.isNaN(this.dispatch)) this.dispatch = this.rename;
    if (Number.isNaN(this.issue)) this.issue = this.execute;
    if (Number.isNaN(this.complete)) this.complete = this.commit;
    this.detail = `${this.stages}\n${this.notes}`.replace(/\\n/g, '\n').trimEnd();
    const address = ADDRESS.exec(this.detail)?.[1];
    if (address) this.address = parseAddress(address);

    if (this.isMarkedMiss && isStore(this.text)) this.request = Number.NaN;
    else if (this.isMarkedMiss) {
      const times = [this.response, this.complete, this.end];
      this.response = times.find((cycle) => cycle >= this.request) ?? this.request;
    } else if (!logMarksMisses && this.complete - this.issue >= MISS_CYCLES && isLoad(this.text)) {
      this.request = this.issue;
      this.response = this.complete;
    }
  }
}
