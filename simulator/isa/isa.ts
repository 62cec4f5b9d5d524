import { InputError } from '../../analysis/vocabulary/errors.ts';

export type Xlen = 32 | 64;

export const EXTENSIONS = [
  ...['i', 'm', 'a', 'f', 'd', 'c'],
  ...['zmmul', 'zicsr', 'zifencei', 'zicbom', 'zicond', 'zba', 'zbb', 'zbs'],
] as const;

export type Extension = (typeof EXTENSIONS)[number];

export interface Isa {
  xlen: Xlen;
  extensions: ReadonlySet<Extension>;
}

/** What each name brings with it. Zicsr and Zifencei were once part of I, and still come with it. */
const IMPLIED = new Map<string, Extension[]>([
  ['i', ['i', 'zicsr', 'zifencei']],
  ['g', ['i', 'zicsr', 'zifencei', 'm', 'zmmul', 'a', 'f', 'd']],
  ['m', ['m', 'zmmul']],
  ['d', ['f', 'd']],
  ['b', ['zba', 'zbb', 'zbs']],
]);

/** Compilers list these too: counters, hints, and parts of A and C. Generated programs need none. */
const IGNORED = /^z(icntr|ihpm|ihint(pause|ntl)|icbop|aamo|alrsc|c[adf])$/;

/** Reads an ISA string such as `rv32im` or `rv64gc_zba_zbb`. Version numbers are ignored. */
export function parseIsa(text: string): Isa {
  const parts = /^rv(32|64)([ig][a-z0-9_]{0,500})$/.exec(text.trim().toLowerCase());
  if (!parts) {
    throw new InputError(`"${text}" is not a RISC-V ISA string. Write one like rv32im or rv64gc.`);
  }
  const extensions = new Set<Extension>();
  for (const name of parts[2].replace(/\d+(p\d+)?/g, '_').match(/[zsx][a-z]*|[a-y]/g) ?? []) {
    const named = IMPLIED.get(name) ?? EXTENSIONS.filter((known) => known === name);
    if (named.length === 0 && !IGNORED.test(name)) {
      throw new InputError(
        `The ISA "${text}" has the extension "${name}", which is not supported. ` +
          `Leave it out; the supported ones are ${EXTENSIONS.join(', ')}.`,
      );
    }
    for (const extension of named) extensions.add(extension);
  }
  return { xlen: parts[1] === '32' ? 32 : 64, extensions };
}
