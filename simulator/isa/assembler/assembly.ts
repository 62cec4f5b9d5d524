import { InputError } from '../../../analysis/vocabulary/errors.ts';
import type { ImageSymbol } from '../image.ts';
import type { Isa } from '../isa.ts';
import {
  evaluate,
  highPart,
  lowPart,
  mapValue,
  resolve,
  type Scope,
  type Value,
} from './expression.ts';
import { Section } from './section.ts';
import type { Statement } from './statements.ts';

export interface Definition {
  value: Value;
  isLabel: boolean;
}

export interface Attributes {
  size?: Value;
  kind?: ImageSymbol['kind'];
  global?: boolean;
}

interface Deferred {
  statement: Statement;
  apply(): void;
}

/** The state of one pass over a source text: sections, symbols, and what is left to fill in. */
export class Assembly implements Scope {
  readonly text: Section;
  readonly data: Section;
  readonly bss = new Section(null);
  section: Section;
  readonly sectionStack: Section[] = [];
  compress = false;
  readonly optionStack: boolean[] = [];
  statement: Statement = { line: 0, text: '' };
  readonly definitions = new Map<string, Definition>();
  readonly attributes = new Map<string, Attributes>();
  /** Grows whenever a statement depends on where it stands or on a symbol. */
  dependencies = 0;
  /** How many conditional branches there have been. */
  branches = 0;
  private readonly checks: Deferred[] = [];
  private readonly fixUps: Deferred[] = [];
  private readonly localLabelCounts = new Map<string, number>();
  /** The distance that each `%pcrel_hi` spans, by the address of its instruction. */
  private readonly spans = new Map<bigint, Value>();

  /** `farBranches` numbers the conditional branches that an earlier pass found out of reach. */
  constructor(
    readonly isa: Isa,
    textAddress: number,
    dataAddress: number,
    readonly farBranches: Set<number>,
  ) {
    this.text = new Section(textAddress);
    this.data = new Section(dataAddress);
    this.section = this.text;
  }

  here(): Value {
    this.dependencies++;
    const { section } = this;
    const { size } = section;
    const address = () => BigInt((section.address ?? 0) + size);
    return section.address === null ? address : address();
  }

  /** How far `target` is from here. */
  distanceTo(target: Value): Value {
    const here = resolve(this.here());
    return mapValue(target, (address) => BigInt.asIntN(this.isa.xlen, address - here));
  }

  evaluate(text = ''): Value {
    return evaluate(text, this);
  }

  /** The value of an expression that decides the layout, and so cannot wait. */
  constant(text = ''): bigint {
    const value = this.evaluate(text);
    if (typeof value === 'bigint') return value;
    throw new InputError(`"${text}" must be known here; define its symbols earlier`);
  }

  label(name: string): void {
    let key = name;
    if (/^\d+$/.test(name)) {
      const count = (this.localLabelCounts.get(name) ?? 0) + 1;
      this.localLabelCounts.set(name, count);
      key = `.L${name}#${count}`;
    }
    if (this.definitions.has(key)) throw new InputError(`"${name}" is already defined`);
    this.definitions.set(key, { value: this.here(), isLabel: true });
  }

  describe(name: string, attributes: Attributes): void {
    this.attributes.set(name, { ...this.attributes.get(name), ...attributes });
  }

  lookUp(name: string): Value {
    if (name === '.') return this.here();
    this.dependencies++;
    let key = name;
    if (/^\d/.test(name)) {
      const label = name.slice(0, -1);
      key = `.L${label}#${(this.localLabelCounts.get(label) ?? 0) + (name.endsWith('f') ? 1 : 0)}`;
    }
    let resolving = false;
    const later = () => {
      const definition = this.definitions.get(key);
      if (!definition) throw new InputError(`"${name}" is not defined`);
      if (resolving) throw new InputError(`"${name}" is defined in terms of itself`);
      resolving = true;
      const value = resolve(definition.value);
      resolving = false;
      return value;
    };
    return this.definitions.get(key)?.value ?? later;
  }

  relocate(operator: string, value: Value): Value {
    if (operator === '%hi') return mapValue(value, highPart);
    if (operator === '%lo') return mapValue(value, lowPart);
    if (operator === '%pcrel_hi') {
      const span = this.distanceTo(value);
      this.spans.set(resolve(this.here()), span);
      return mapValue(span, highPart);
    }
    return () => {
      const span = this.spans.get(resolve(value));
      if (span === undefined) throw new InputError('%pcrel_lo must name the label of a %pcrel_hi');
      return lowPart(resolve(span));
    };
  }

  /** Appends up to four bytes, whose value may have to wait for a label. */
  emit(value: number | (() => number), count: number): void {
    const { section, statement } = this;
    const offset = section.size;
    section.append(typeof value === 'number' ? value : 0, count);
    if (typeof value === 'number') return;
    this.fixUps.push({ statement, apply: () => section.patch(offset, value(), count) });
  }

  /** Has `apply` run once every label is placed, before anything is filled in. */
  check(apply: () => void): void {
    this.checks.push({ statement: this.statement, apply });
  }

  /**
   * Places `.bss` after `.data`, and fills in what waited for labels. False if more branches turn
   * out to be far, so that another pass is needed.
   */
  finish(): boolean {
    const { data, bss } = this;
    bss.address = Math.ceil(((data.address ?? 0) + data.size) / bss.alignment) * bss.alignment;
    const knownFar = this.farBranches.size;
    this.applyAll(this.checks);
    if (this.farBranches.size > knownFar) return false;
    this.applyAll(this.fixUps);
    return true;
  }

  private applyAll(deferred: Deferred[]): void {
    for (const { statement, apply } of deferred) {
      this.statement = statement;
      apply();
    }
  }
}
