import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../analysis/vocabulary/errors.ts';
import { targetFileSchema } from '../../../server/targets/json-schema.ts';
import { loadTarget } from '../../../server/targets/load.ts';
import { sandbox } from '../../support/cli.ts';

const box = sandbox();
const load = (content, ...settings) => loadTarget(box.write('t.yaml', content), settings);

const MODEL = `extends: in-order          # a built-in engine
engine: fast
isa: rv32im
platform: { text: 0x80000000, textSize: 0x10000, data: 0x80010000, dataSize: 256KiB, console: 0x40002000, exit: 0x40002004 }
l1d: { size: 16KiB, mshrs: 2 }
units.mul: { latency: 5 }
`;
const EXTERNAL = `command: [sh, "{elf}", "--rob={rob}", "{l1d.ways}"]
isa: rv64gc
platform: { extends: htif, cycle: cycle, instret: none, csrs: { 0x7c1: 3 }, mmu: sv39 }
timeout: 2min
knobs:
  rob: { min: 32, max: 96, step: 32, parameter: core.robSize }
  l1d.ways: [2, 4]
`;

test('a file lays its keys over a preset, nested or dotted', () => {
  expect(load(MODEL)).toMatchObject({
    isa: 'rv32im',
    platform: { kind: 'addresses', dataSize: 262_144, exit: 0x4000_2004, cycle: 'mcycle' },
    parameters: {
      engine: 'fast',
      'core.issueOrder': 'in-order',
      'l1d.size': 16_384,
      'units.mul.latency': 5,
    },
  });
});

test('a file can extend another, and --set has the last word', () => {
  box.write('cores/base.yaml', MODEL);
  const text = 'extends: cores/base.yaml\nplatform: { instret: none }\nl1d.mshrs: 3\nl1d.ways: 8';
  expect(load(text, 'l1d.ways=2', 'platform.cycle=cycle', 'isa=rv32i')).toMatchObject({
    isa: 'rv32i',
    platform: { console: 0x4000_2000, instret: 'none', cycle: 'cycle' },
    parameters: { 'l1d.size': 16_384, 'l1d.mshrs': 3, 'l1d.ways': 2 },
  });
});

test('an external target has a platform with further keys, and knobs', () => {
  expect(load(EXTERNAL, 'l1d.ways=8')).toMatchObject({
    kind: 'external',
    platform: { kind: 'htif', cycle: 'cycle', instret: 'none', csrs: { 1985: 3 }, mmu: 'sv39' },
    timeout: 120,
    knobs: {
      rob: { value: 64, values: [32, 64, 96], parameter: 'core.robSize' },
      'l1d.ways': { value: 8, values: [2, 4], parameter: 'l1d.ways' },
    },
  });
});

test.each([
  ['a byte-order mark', `\ufeff${MODEL}`],
  ['CRLF', MODEL.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${MODEL}`, 'utf16le')],
  ['no-break spaces', MODEL.replaceAll(': ', ':\u00a0')],
  ['capitals', MODEL.toUpperCase()],
  ['a title and blank lines', `# My core\n---\n${MODEL.replaceAll('\n', '\n\n')}`],
])('a file saved with %s is the same target', (_, content) => {
  expect(load(content)).toEqual(load(MODEL));
});

const laughs = Array.from(
  { length: 9 },
  (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
);

test.each([
  ['extends: in-order\nl1d:\n  mshr: 2', /t\.yaml:3: .*Did you mean "l1d\.mshrs"/],
  ['\nl1d: { ways: many }', /t\.yaml:2: l1d\.ways cannot be "many"/],
  ['l1d.ways: 2\nl1d: { ways: 4 }', /t\.yaml:2: l1d\.ways is given twice/],
  ['isa: rv32im\nISA: rv32i', /t\.yaml:2: "isa" is given twice/],
  ['extends: inorder', /t\.yaml:1: .*Did you mean "in-order"/],
  ['extends: t.yaml', /extends itself/],
  ['comand: [sh]', /t\.yaml:1: .*Did you mean "command"/],
  ['isa: arm', /t\.yaml:1: "arm" is not a RISC-V ISA/],
  ['platform: spike', /t\.yaml:1: for platform, give one of htif/],
  ['platform:\n  consol: 1', /t\.yaml:2: .*Did you mean "console"/],
  ['platform: { console: 0x1000 }', /also needs exit/],
  ['platform: { extends: htif, data: 0x80000000 }', /overlap/],
  ['isa: rv32im\nplatform: { extends: htif, mmu: sv39 }', /t\.yaml:2: sv39 needs a 64-bit core/],
  ['command: ./sim {elf}', /give a list, since no shell/],
  ['command: [./absent]', /t\.yaml:1: there is no program "\.\/absent"/],
  ['command: [./t.yaml]', /not executable/],
  ['command: [sh, "{Elf}"]', /Did you mean \{elf\}/],
  ['command: [sh]\nl1d.ways: 2', /t\.yaml:2: a target with a command has no key/],
  ['command: [sh]\nstats: ../stats.txt', /t\.yaml:2: .*outside the folder/],
  ['command: [sh]\nknobs: { rob: [1] }', /nothing uses the knob rob/],
  ['timeout: 5', /needs a "command"/],
  ['l1d:\n\tways: 2', /t\.yaml:2: this is not YAML/],
  ['', /not a target file/],
  ['{"recording": 1}', /t\.yaml:1: .*damaged/],
  [`a: ${'['.repeat(100_000)}`, /nest more than 64/],
  [`${'- '.repeat(100_000)}a`, /nest more than 64/],
  [`a0: &a0 x\n${laughs.join('\n')}`, /aliases stand for more/],
  ['#'.repeat(300_000), /larger than 256 KiB/],
])('mistake %# is named with its place', (content, message) => {
  expect(() => load(content)).toThrow(message);
});

test('a mutated file gives a target or a clear error', () => {
  const pieces = fc.constantFrom(
    ...'{}[]:,-&*!|>"\'#?\n \t0',
    '',
    '__proto__',
    'constructor',
    '1e999',
  );
  const edits = fc.array(fc.tuple(fc.nat(300), fc.nat(12), pieces), { minLength: 1, maxLength: 3 });
  const survives = fc.property(fc.constantFrom(MODEL, EXTERNAL), edits, (original, changes) => {
    const text = changes.reduce(
      (before, [at, length, piece]) => before.slice(0, at) + piece + before.slice(at + length),
      original,
    );
    try {
      expect(load(text).isa).toMatch(/^rv/);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(survives, { seed: 1, numRuns: 300 });
});

test('the JSON Schema has each parameter both nested and dotted', () => {
  const { properties } = targetFileSchema();
  const latency = properties['units.mul.latency'];
  expect(latency.anyOf[0]).toMatchObject({ type: 'integer', minimum: 1 });
  expect(properties.units.properties.mul.properties.latency).toEqual(latency);
  expect(properties.command.type).toBe('array');
});
