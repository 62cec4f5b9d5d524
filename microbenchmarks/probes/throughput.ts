import { MIXES, PAIR_INSTRUCTIONS } from '../../analysis/measure/protocol.ts';
import { Random } from '../../analysis/vocabulary/random.ts';
import type { Benchmark } from '../harness/harness.ts';
import {
  CELL,
  division,
  lines,
  longestDividend,
  loop,
  ONE,
  repeat,
  SCRATCH,
  ZERO,
} from './assembly.ts';
import { atTwoLengths, floatOperands } from './latency.ts';
import { type ProbeGroup, type Subject, warmProbe } from './probe.ts';

/** Enough destinations that waiting for a destination's old value costs little. */
const RESULTS = 't0 t1 t2 t3 t4 t5 t6 a2 a4 a5 a6 a7 s0 s5 s6 s7 s10'.split(' ');
const FLOAT_RESULTS = 's0 s1 s2 s3 s4 s5 s6 s7 s8 t0 t1 t2 t3 t4 t5 t6 t7'.split(' ');

/** An instruction of a class that needs nothing of the others. a3 must hold a long dividend. */
function independent({ float, load, store }: Subject, unit: string, index: number): string {
  const to = RESULTS[index % RESULTS.length];
  const floatTo = `f${FLOAT_RESULTS[index % FLOAT_RESULTS.length]}`;
  const word = 8 * (index % 8);
  const byUnit: Record<string, string> = {
    alu: `add ${to}, a3, ${ONE}`,
    mul: `mul ${to}, a3, a3`,
    div: division(index, to, 'a3'),
    load: `${load} ${to}, ${word}(${CELL})`,
    store: `${store} a3, ${SCRATCH + word}(${CELL})`,
    // Even a core that predicts it taken goes the right way.
    branch: `bltz ${ONE}, .+4`,
    fmisc: `fsgnj.${float} ${floatTo}, fa0, fa1`,
  };
  return byUnit[unit] ?? `${unit}.${float} ${floatTo}, fa0, fa1`;
}

function hasUnit(subject: Subject, unit: string): boolean {
  if (unit === 'mul') return subject.hasMultiply;
  if (unit === 'div') return subject.hasDivide;
  return !unit.startsWith('f') || subject.float !== null;
}

const operands = ({ xlen, float, load }: Subject): string => `
    ${longestDividend('a3', xlen)}
    ${lines(8, (i) => `${load} t0, ${SCRATCH + 8 * i}(${CELL})`)}
    ${float ? floatOperands(float) : ''}`;

function rate(subject: Subject, name: string, units: readonly string[]): Benchmark[] {
  if (!units.every((unit) => hasUnit(subject, unit))) return [];
  const instruction = (i: number) => independent(subject, units[i % units.length], i);
  return atTwoLengths(subject, { name, once: operands(subject), instruction });
}

/** Independent instructions that all write one register. */
function oneDestination(subject: Subject, unit: string): Benchmark[] {
  if (!hasUnit(subject, unit)) return [];
  const instruction = () => independent(subject, unit, 0);
  return atTwoLengths(subject, { name: `rewrite.${unit}`, once: operands(subject), instruction });
}

const UNITS = ['alu', 'branch', 'load', 'store', 'mul', 'div', 'fadd', 'fmul', 'fdiv', 'fmisc'];

export function unitThroughput(subject: Subject): ProbeGroup {
  const probes = [
    ...UNITS.flatMap((unit) => rate(subject, `rate.${unit}`, [unit])),
    ...atTwoLengths(subject, { name: 'rate.nop', instruction: () => 'nop' }),
    ...Object.entries(MIXES).flatMap(([name, mix]) => rate(subject, `mixed.${name}`, mix)),
    ...['load', 'mul', 'fmul'].flatMap((unit) => oneDestination(subject, unit)),
  ];
  return { name: 'probe-throughput', probes };
}

const PAIRS = [
  ...['alu-load', 'alu-store', 'alu-branch', 'alu-mul', 'load-store', 'load-branch', 'load-mul'],
  ...['store-branch', 'mul-branch', 'alu-alu-load-load', 'alu-alu-branch-branch', 'alu-fadd'],
  ...['fadd-fmul', 'div-alu-alu-alu-alu-alu-alu-alu', 'div-load-load-load', 'div-mul-mul-mul'],
];

/** A result and its user, side by side: the pairs that no chain can close. */
function uses(subject: Subject): Benchmark[] {
  const { load, store } = subject;
  const producers = {
    alu: `add t0, ${CELL}, ${ZERO}`,
    load: `${load} t0, 0(${CELL})`,
    mul: `mul t0, ${CELL}, ${ONE}`,
  };
  const users = {
    branch: 'beqz t0, .+4',
    store: `${store} t0, ${SCRATCH}(${CELL})`,
    alu: 'add t1, t0, t0',
  };
  return Object.entries(producers)
    .filter(([unit]) => hasUnit(subject, unit))
    .flatMap(([from, producer]) =>
      Object.entries(users).map(([to, user]) =>
        warmProbe(subject, {
          name: `use.${from}-${to}`,
          body: loop(repeat(12, `${producer}\n${user}`)),
          turns: [4, 16],
        }),
      ),
    );
}

/** A loop of random instructions, each of which uses the result of one a few places before. */
function blend(subject: Subject, seed: number): Benchmark {
  const random = new Random(seed);
  const recent = (i: number) => RESULTS[(i + 7 - random.below(1 + seed)) % 8];
  const product = subject.hasMultiply ? 'mul' : 'sub';
  const instruction = (i: number) => {
    const [to, word] = [RESULTS[i % 8], SCRATCH + 8 * random.below(8)];
    const alu = `add ${to}, ${recent(i)}, ${recent(i)}`;
    return random.pick([
      ...[alu, alu, alu, alu, `${product} ${to}, ${recent(i)}, ${ONE}`],
      ...[
        `lw ${to}, ${word}(${CELL})`,
        `lw ${to}, 0(${CELL})`,
        `sw ${recent(i)}, ${word}(${CELL})`,
      ],
      `bltu ${recent(i)}, ${ZERO}, .+4`,
    ]);
  };
  return warmProbe(subject, {
    name: `blend.${seed}`,
    body: loop(lines(46, instruction)),
    turns: [4, 16],
  });
}

export function pairing(subject: Subject): ProbeGroup {
  const pair = (units: string[]) => {
    // Skipping an index in each round lets signed and unsigned divisions take turns.
    const instruction = (i: number) =>
      independent(subject, units[i % units.length], i + Math.floor(i / units.length));
    return warmProbe(subject, {
      name: `pair.${units.slice(0, 4).join('-')}`,
      once: operands(subject),
      body: loop(lines(48, instruction)),
      turns: [4, PAIR_INSTRUCTIONS / 48],
    });
  };
  const pairs = PAIRS.map((name) => name.split('-')).filter((units) =>
    units.every((unit) => hasUnit(subject, unit)),
  );
  const blends = [1, 2, 3, 4, 5, 6].map((seed) => blend(subject, seed));
  return { name: 'probe-pairing', probes: [...pairs.map(pair), ...uses(subject), ...blends] };
}
