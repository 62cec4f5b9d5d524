import { Random } from '../../analysis/vocabulary/random.ts';
import type { Workload } from './workload.ts';

/** A rule is about 45 instructions, or 60 without the M extension. */
const RULE_BYTES = 256;
const LIBRARY_BYTES = 2048;

function rule(index: number, random: Random): string {
  const field = () => `fields[${random.below(64)}]`;
  const constant = () => 1 + random.below(2000);
  const shift = () => 1 + random.below(15);
  const statements = [
    () => `x += ${field()} ^ ${constant()};`,
    () => `${field()} = x + (y >> ${shift()});`,
    () => `y = (y << ${shift()}) - x;`,
    () => `x ^= y >> ${shift()};`,
    () => `if (!(x & ${15 << random.below(7)})) y += ${field()};`,
    () => `if (y > ${constant()}) x += ${constant()};`,
    () => `${field()} += y;`,
  ];
  const body = Array.from({ length: 13 }, () => random.pick(statements)());
  return `int rule_${index}(int value) {
    u32 x = value, *fields = record, y = ${field()};
    ${body.join('\n')}
    return x + y;
  }`;
}

/** Many different functions, each run seldom, as in a rule engine or an operating system. */
function rulesSource(wanted: number, textBytes: number, calls: number, pick: string): string {
  const count = Math.min(wanted, Math.floor((textBytes - LIBRARY_BYTES) / RULE_BYTES));
  const random = new Random(wanted);
  const indices = Array.from({ length: count }, (_, index) => index);
  return `
    u32 record[64];
    Handler rules[${count}];
    ${indices.map((index) => rule(index, random)).join('\n')}

    void setup() {
      Handler *next = rules;
      fill_random(record, 64, 0);
      ${indices.map((index) => `*next++ = rule_${index};`).join('\n')}
    }

    u32 kernel() {
      int x = 1;
      u32 count = ${count}, index = 0;
      for (int i = 0; i < ${calls}; i++) {
        ${pick}
        x = rules[index](x);
      }
      return x;
    }`;
}

const ruleChain: Workload = {
  name: 'rule-chain',
  use: 'training',
  source: ({ isLarge, textBytes }) =>
    rulesSource(
      isLarge ? 1280 : 160,
      textBytes,
      isLarge ? 2560 : 480,
      'if (++index == count) index = 0;',
    ),
};

const eventHandlers: Workload = {
  name: 'event-handlers',
  use: 'training',
  source: ({ isLarge, textBytes }) =>
    rulesSource(
      isLarge ? 320 : 48,
      textBytes,
      600,
      'u32 r = draw(); index = (r >> 24) * (r & 255) * count >> 16;',
    ),
};

export const LARGE_CODE = [ruleChain, eventHandlers];
