import * as z from 'zod';
import { InputError, suggestion } from '../../analysis/vocabulary/errors.ts';
import { parseQuantity } from '../../simulator/parameters/resolve.ts';
import type { Path, Settings } from '../files/settings.ts';
import { isRecord } from '../files/settings.ts';

const lowerCase = (value: unknown): unknown =>
  typeof value === 'string' ? value.toLowerCase() : value;

const word = <const Word extends string>(...words: [Word, ...Word[]]) =>
  z.preprocess(lowerCase, z.enum(words, { error: `give one of ${words.join(', ')}` }));

const text = z.string({ error: 'give one value' }).min(1, { error: 'give a value' });
const scalar = z.union([z.string(), z.number(), z.boolean()], { error: 'give one value' });

function quantity(low: number, high: number, example: string) {
  const error = `give a whole number from ${low} to ${high > 2 ** 20 ? `2^${Math.log2(high)}` : high}, such as ${example}`;
  return z
    .union([z.number(), z.string()], { error })
    .transform((value) => parseQuantity(value) ?? Number.NaN)
    .refine((value) => Number.isInteger(value) && value >= low && value <= high, { error });
}

const address = quantity(0, 2 ** 48, '0x80000000');
const size = quantity(1, 2 ** 48, '0x10000 or 64KiB');
const SECONDS_IN: Record<string, number> = { '': 1, s: 1, ms: 0.001, m: 60, min: 60, h: 3600 };
const seconds = z
  .union([z.number(), z.string()])
  .transform((value) => {
    const [, count, unit] = /^([\d.]+)\s*([a-z]*)$/.exec(String(value).toLowerCase()) ?? [];
    return Number(count) * SECONDS_IN[unit];
  })
  .refine((value) => value > 0, { error: 'give a time such as 90, 90s, 20min or 8h' });
const flag = z.union([z.boolean(), z.stringbool()], { error: 'give true or false' });
const paths = z
  .union([text, z.array(text)], { error: 'give a path or a list of paths' })
  .transform((value) => [value].flat());

/** YAML reads a bare `{elf}` as a map with one key. */
function asArgument(value: unknown): unknown {
  const entries = typeof value === 'object' ? Object.entries(value ?? {}) : [];
  return entries.length === 1 && entries[0][1] === '' ? `{${entries[0][0]}}` : value;
}

const platformName = word('htif', 'linux', 'xiangshan');

export const PLATFORM_KEYS = {
  extends: platformName.describe('a named platform to start from'),
  text: address.describe('where the code of generated programs starts'),
  textSize: size,
  data: address.describe('where their data starts'),
  dataSize: size,
  console: address.describe('a byte stored here is printed'),
  exit: address.describe('any store here ends the program'),
  cycle: word('mcycle', 'cycle').describe('the cycle counter that the core implements'),
  instret: word('minstret', 'instret', 'none').describe('its instruction counter'),
  csrs: z
    .record(z.string(), quantity(0, 2 ** 53, '0'), {
      error: 'give numbers and values: { 0x7c1: 0 }',
    })
    .describe('custom CSRs that generated programs write at start-up'),
  mmu: word('none', 'sv39').describe('lets probes turn translation on'),
};

export const PLATFORM = z
  .strictObject(PLATFORM_KEYS, { error: 'give htif, linux, xiangshan, or addresses' })
  .partial();
export type PlatformFields = z.output<typeof PLATFORM>;

const HEX_KEYS = {
  wordBytes: quantity(1, 64, '4').describe('bytes on each line; 4 unless given'),
  origin: address.describe('the address of word 0; 0 unless given'),
};

const KNOB_KEYS = {
  values: z.array(scalar, { error: 'give a list of values' }).min(1),
  min: quantity(0, 2 ** 48, '1'),
  max: quantity(0, 2 ** 48, '8'),
  step: quantity(1, 2 ** 48, '1'),
  default: scalar,
  parameter: text.describe('the built-in parameter that means the same'),
};

const KNOB = z.strictObject(KNOB_KEYS, { error: 'give a list of values' }).partial();
export type KnobFields = z.output<typeof KNOB>;

export const EXTERNAL_KEYS = {
  command: z
    .array(z.preprocess(asArgument, scalar.transform(String)), {
      error: 'give a list, since no shell splits it: [./my-sim, "{elf}"]',
    })
    .min(1, { error: 'name the program to run' })
    .describe('an external simulator; its console is its stdout'),
  inputs: paths.describe('files and folders that the command reads'),
  stats: paths.describe('statistics that the command writes, to import with each result'),
  trace: paths.describe('traces that the command writes, to import with each result'),
  mapping: text.describe('a mapping file for those statistics, as `import --map` takes'),
  env: z.record(z.string(), scalar.transform(String)).describe('environment variables'),
  hex: z.strictObject(HEX_KEYS).partial().describe('the form of the {hex} image'),
  knobs: z.record(z.string(), KNOB).describe('settings that go where {name} stands'),
  timeout: seconds.describe('the time limit for one program'),
  jobs: quantity(1, 2 ** 16, '1').describe('the most programs that may run at once'),
  cache: flag.describe('false where the same program can give another result'),
};

/** Every key of a target file but the parameters of the built-in engines. */
export const TARGET_KEYS = {
  extends: text.describe('a preset, or another target file'),
  description: z.string(),
  isa: text.describe('such as rv32im or rv64gc'),
  platform: PLATFORM,
  ...EXTERNAL_KEYS,
};

const TARGET = z.object(TARGET_KEYS).partial();
export type TargetFields = z.output<typeof TARGET>;

function keysUnder([section, knob]: Path): string[] {
  if (section === undefined) return Object.keys(TARGET_KEYS);
  if (knob !== undefined) return section === 'knobs' ? Object.keys(KNOB_KEYS) : [];
  return Object.keys(section === 'platform' ? PLATFORM_KEYS : section === 'hex' ? HEX_KEYS : {});
}

/** Letter case does not matter in the keys that the schema names. */
export const spellKey = (key: string, under: Path): string =>
  keysUnder(under).find((known) => known.toLowerCase() === key.toLowerCase()) ?? key;

/** Writes out `platform: htif`, `knob: [1, 2]` and `knob:` with nothing after it. */
function withoutShorthand(data: Record<string, unknown>): Record<string, unknown> {
  const { platform, knobs } = data;
  const expand = (knob: unknown) => (Array.isArray(knob) ? { values: knob } : knob || {});
  return {
    ...data,
    ...(typeof platform === 'string' && { platform: { extends: platform } }),
    ...(isRecord(knobs) && {
      knobs: Object.fromEntries(Object.entries(knobs).map(([name, knob]) => [name, expand(knob)])),
    }),
  };
}

export function readFields({ data, placeOf }: Settings): TargetFields {
  if (!isRecord(data)) {
    throw new InputError(
      `${placeOf([])}: this is not a target file, which has keys such as "extends: in-order".`,
    );
  }
  const result = TARGET.safeParse(withoutShorthand(data));
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const name = issue.path.join('.').replace(/^platform\.extends$/, 'platform');
  if (issue.code !== 'unrecognized_keys') {
    throw new InputError(`${placeOf(issue.path)}: for ${name}, ${issue.message}.`);
  }
  const [key] = issue.keys;
  const known = keysUnder(issue.path);
  const remedy = suggestion(key, known) || ` Its keys are ${known.join(', ')}.`;
  throw new InputError(`${placeOf([...issue.path, key])}: ${name} has no key "${key}".${remedy}`);
}
