import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { parseIsa } from '../../simulator/isa/isa.ts';
import { NAMED_PLATFORMS, type Platform } from '../../simulator/machine/platform.ts';
import { parseQuantity } from '../../simulator/parameters/resolve.ts';
import type { PlatformFields } from './file-schema.ts';

const MAX_CSR = 0xfff;

function csrNumber(key: string): number {
  const number = parseQuantity(key);
  if (number !== null && Number.isInteger(number) && number >= 0 && number <= MAX_CSR) {
    return number;
  }
  throw new InputError(`"${key}" is not the number of a CSR. Give one from 0 to 0xfff.`);
}

function baseOf(fields: PlatformFields, inherited: Platform): Platform {
  if (fields.extends) return NAMED_PLATFORMS[fields.extends];
  const lacks = (...keys: (keyof PlatformFields)[]) => keys.filter((key) => !(key in fields));
  const devices = lacks('console', 'exit');
  if (inherited.kind === 'addresses' || devices.length === 2) return inherited;
  const layout = lacks('text', 'textSize', 'data', 'dataSize');
  // A user's ELF file needs no layout, but half of one is a mistake.
  const missing = [...devices, ...(layout.length === 4 ? [] : layout)];
  if (missing.length > 0) {
    throw new InputError(`a platform of addresses also needs ${missing.join(' and ')}.`);
  }
  return { ...NAMED_PLATFORMS.htif, kind: 'addresses' };
}

/** Keys that name neither a platform nor its devices refine the one that the target extends. */
export function resolvePlatform(fields: PlatformFields, inherited: Platform): Platform {
  const { extends: _, csrs = {}, ...rest } = fields;
  const base = baseOf(fields, inherited);
  const numbered = Object.entries(csrs).map(([key, value]) => [csrNumber(key), value]);
  return { ...base, ...rest, csrs: { ...base.csrs, ...Object.fromEntries(numbered) } };
}

export function checkCore({ isa, platform }: Core): void {
  const { xlen } = parseIsa(isa);
  const [textEnd, dataEnd] = [platform.text + platform.textSize, platform.data + platform.dataSize];
  if (platform.text < dataEnd && platform.data < textEnd) {
    throw new InputError("the platform's text and data overlap. Move or shrink one of them.");
  }
  if (Math.max(textEnd - 1, dataEnd - 1, platform.console ?? 0, platform.exit ?? 0) >= 2 ** xlen) {
    throw new InputError(`the platform has an address beyond the ${xlen} bits of ${isa}.`);
  }
  if (platform.mmu === 'sv39' && xlen === 32) {
    throw new InputError(`sv39 needs a 64-bit core, and the ISA is ${isa}. Leave out mmu.`);
  }
}
