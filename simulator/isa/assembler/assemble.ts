import { InputError, suggestion } from '../../../analysis/vocabulary/errors.ts';
import type { Image, ImageSymbol, Segment } from '../image.ts';
import type { Instruction } from '../instruction.ts';
import { parseIsa, type Xlen } from '../isa.ts';
import { INSTRUCTIONS } from '../table/table.ts';
import { Assembly } from './assembly.ts';
import { DIRECTIVES } from './directives.ts';
import { emitInstruction } from './encode.ts';
import { resolve } from './expression.ts';
import { expandPseudo } from './pseudo.ts';
import { type Statement, splitStatement, statementsOf } from './statements.ts';

export interface AssemblerOptions {
  isa: string;
  /** The addresses of `.text` and `.data`. `.bss` follows `.data`. */
  text: number;
  data: number;
  /** Constants that the source may use, and that the image lists. */
  symbols?: Record<string, number>;
}

const mnemonicsOf = (xlen: Xlen): Map<string, Instruction> =>
  new Map(INSTRUCTIONS.filter((row) => (row.xlen ?? xlen) === xlen).map((row) => [row.name, row]));
const MNEMONICS = { 32: mnemonicsOf(32), 64: mnemonicsOf(64) };
const ASSIGNMENT = /^([\w.$]+)\s*=(?!=)/;

function assembleStatement(assembly: Assembly, text: string): void {
  const [name, args] = splitStatement(text.replace(ASSIGNMENT, '.set $1,'));
  const directive = DIRECTIVES.get(name);
  if (directive) {
    directive(assembly, args);
    return;
  }
  const expansion = expandPseudo(assembly, name, args);
  if (expansion) {
    for (const part of expansion) assembleStatement(assembly, part);
    return;
  }
  const mnemonics = MNEMONICS[assembly.isa.xlen];
  const instruction = mnemonics.get(name);
  if (!instruction) {
    const hint = suggestion(name, [...mnemonics.keys(), ...DIRECTIVES.keys()]);
    throw new InputError(`RV${assembly.isa.xlen} has no "${name}" with these operands.${hint}`);
  }
  emitInstruction(assembly, instruction, args);
}

/** The index of the `.endr` that closes the `.rept` at `start`. */
function endOfRepeat(statements: Statement[], start: number): number {
  for (let i = start, depth = 0; i < statements.length; i++) {
    if (statements[i].text.startsWith('.rept')) depth++;
    else if (statements[i].text === '.endr' && --depth === 0) return i;
  }
  throw new InputError('the .endr is missing');
}

/** Generated programs repeat a few lines many times, so `known` keeps the encodings of plain ones. */
function assembleAll(
  assembly: Assembly,
  statements: Statement[],
  known: Map<string, number>,
): void {
  for (let i = 0; i < statements.length; i++) {
    assembly.statement = statements[i];
    const { text } = statements[i];
    const { section, dependencies, compress } = assembly;
    const encoding = compress ? undefined : known.get(text);
    if (encoding !== undefined) {
      section.append(encoding, 4);
    } else if (/^[\w.$]+:$/.test(text)) {
      assembly.label(text.slice(0, -1));
    } else if (text.startsWith('.rept')) {
      const count = assembly.constant(text.slice('.rept'.length).trim());
      const body = statements.slice(i + 1, endOfRepeat(statements, i));
      for (let left = Number(count); left > 0; left--) assembleAll(assembly, body, known);
      i += body.length + 1;
    } else {
      const start = section.size;
      assembleStatement(assembly, text);
      const isPlain = text[0] !== '.' && !compress && assembly.dependencies === dependencies;
      if (isPlain && section.size === start + 4) known.set(text, section.wordAt(start));
    }
  }
}

function symbolsOf({ definitions, attributes, isa }: Assembly): Map<string, ImageSymbol> {
  const symbols = new Map<string, ImageSymbol>();
  for (const [name, { value, isLabel }] of definitions) {
    if (name.startsWith('.L')) continue;
    const {
      size = 0n,
      kind = isLabel ? 'label' : 'constant',
      global = false,
    } = attributes.get(name) ?? {};
    const address = Number(BigInt.asUintN(isa.xlen, resolve(value)));
    symbols.set(name, { address, size: Number(resolve(size)), kind, global });
  }
  return symbols;
}

function imageOf(assembly: Assembly, options: AssemblerOptions): Image {
  const { text, data, bss } = assembly;
  const dataSize = bss.size > 0 ? (bss.address ?? 0) + bss.size - options.data : data.size;
  if (options.text < options.data + dataSize && options.data < options.text + text.size) {
    throw new InputError(
      `${text.size} bytes of code and ${dataSize} of data overlap; move them apart`,
    );
  }
  const segments: Segment[] = [
    {
      address: options.text,
      bytes: text.bytes,
      size: text.size,
      writable: false,
      executable: true,
    },
    { address: options.data, bytes: data.bytes, size: dataSize, writable: true, executable: false },
  ];
  const symbols = symbolsOf(assembly);
  const entry = symbols.get('_start')?.address ?? options.text;
  return {
    xlen: assembly.isa.xlen,
    entry,
    segments: segments.filter(({ size }) => size > 0),
    symbols,
  };
}

/** Assembles and links GNU assembly. The entry is `_start`, or else the start of `.text`. */
export function assemble(source: string, options: AssemblerOptions): Image {
  const isa = parseIsa(options.isa);
  const statements = statementsOf(source);
  const farBranches = new Set<number>();
  const known = new Map<string, number>();
  for (;;) {
    const assembly = new Assembly(isa, options.text, options.data, farBranches);
    for (const [name, value] of Object.entries(options.symbols ?? {})) {
      assembly.definitions.set(name, { value: BigInt(value), isLabel: false });
    }
    try {
      assembleAll(assembly, statements, known);
      if (!assembly.finish()) continue;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { line, text } = assembly.statement;
      throw new InputError(`Assembly line ${line}, "${text}": ${error.message}`);
    }
    return imageOf(assembly, options);
  }
}
