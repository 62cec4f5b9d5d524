import { dirname, relative, resolve } from 'node:path';
import { hex } from '../../analysis/vocabulary/bits.ts';
import type {
  CalibratedParameter,
  CalibrationStage,
  ErrorSummary,
} from '../../analysis/vocabulary/calibration.ts';
import type { ParameterValue } from '../../analysis/vocabulary/run.ts';
import type { Core } from '../../microbenchmarks/program.ts';
import { NAMED_PLATFORMS, type Platform } from '../../simulator/machine/platform.ts';
import {
  applies,
  DEFAULTS,
  entryOf,
  PARAMETER_KEYS,
  type ParameterKey,
  type Parameters,
} from '../../simulator/parameters/schema.ts';
import type { ExternalTarget } from '../targets/target.ts';

const COMMENT_COLUMN = 40;
const ADDRESS_KEYS = ['text', 'textSize', 'data', 'dataSize', 'console', 'exit'] as const;

const annotated = (line: string, comment: string) =>
  `${line.padEnd(COMMENT_COLUMN - 1)} # ${comment}`;

/** A size in the largest unit that divides it. */
export function formatValue(key: string, value: ParameterValue): string {
  const isSize =
    PARAMETER_KEYS.includes(key as ParameterKey) && entryOf(key as ParameterKey).unit === 'bytes';
  if (!isSize || typeof value !== 'number' || value === 0 || value % 1024 !== 0) return `${value}`;
  return value % 2 ** 20 === 0 ? `${value / 2 ** 20}MiB` : `${value / 1024}KiB`;
}

function describePlatform(platform: Platform): string[] {
  const named = platform.kind === 'addresses' ? null : NAMED_PLATFORMS[platform.kind];
  const usual = named ?? NAMED_PLATFORMS.htif;
  const csrs = Object.entries(platform.csrs).map(
    ([csr, value]) => `${hex(Number(csr))}: ${hex(value)}`,
  );
  const fields = [
    ...ADDRESS_KEYS.filter((key) => platform[key] !== named?.[key]).map(
      (key) => `${key}: ${hex(platform[key] ?? 0)}`,
    ),
    ...(['cycle', 'instret', 'mmu'] as const)
      .filter((key) => platform[key] !== usual[key])
      .map((key) => `${key}: ${platform[key]}`),
    ...(csrs.length > 0 ? [`csrs: { ${csrs.join(', ')} }`] : []),
  ];
  if (fields.length === 0) return [`platform: ${platform.kind}`];
  const all = named ? [`extends: ${platform.kind}`, ...fields] : fields;
  return ['platform:', ...all.map((field) => `  ${field}`)];
}

/** A target file for a built-in engine, with a section for each part of the core. */
export function describeModel(
  core: Core,
  values: Parameters,
  parameters: CalibratedParameter[],
): string[] {
  const sources = new Map(parameters.map(({ key, source }) => [key, source]));
  const isStated = (key: ParameterKey) =>
    sources.has(key) || (values[key] !== DEFAULTS[key] && applies(key, values));
  const keys = PARAMETER_KEYS.filter((key) => key !== 'engine' && isStated(key));
  const lines = [
    `engine: ${values.engine}`,
    `isa: ${core.isa}`,
    ...describePlatform(core.platform),
  ];
  for (const section of new Set(keys.map((key) => key.split('.')[0]))) {
    const members = keys.filter((key) => key.split('.')[0] === section);
    const isGroup = members[0] !== section;
    lines.push('', ...(isGroup ? [`${section}:`] : []));
    for (const key of members) {
      const name = isGroup ? `  ${key.slice(section.length + 1)}` : key;
      lines.push(
        annotated(`${name}: ${formatValue(key, values[key])}`, sources.get(key) ?? 'unconstrained'),
      );
    }
  }
  return lines;
}

/** A target file at `path` that extends an external one with other defaults for its knobs. */
export function describeKnobs(
  target: ExternalTarget,
  parameters: CalibratedParameter[],
  path: string,
): string[] {
  const parent = relative(dirname(resolve(path)), resolve(target.name));
  const knobs = parameters.flatMap(({ key, value, source }) => {
    const { values, parameter } = target.knobs[key];
    return [
      `  ${JSON.stringify(key)}:`,
      annotated(`    default: ${JSON.stringify(value)}`, source),
      ...(values.length > 0 ? [`    values: ${JSON.stringify(values)}`] : []),
      ...(parameter ? [`    parameter: ${parameter}`] : []),
    ];
  });
  return [
    `extends: ${JSON.stringify(parent.startsWith('.') ? parent : `./${parent}`)}`,
    'knobs:',
    ...knobs,
  ];
}

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(1)}%`;

export function modelFileText(reference: string, result: CalibrationStage, body: string[]): string {
  const errors = (set: string, summary: ErrorSummary | null) =>
    summary
      ? [
          `CPI error on ${set} programs: ${percent(summary.meanAbsError)} mean, ${percent(summary.maxAbsError)} worst.`,
        ]
      : [];
  const header = [
    `Calibrated by Plumbline to ${JSON.stringify(reference)}.`,
    ...errors('training', result.training),
    ...errors('validation', result.validation),
    '',
    'measured: read by a probe. fitted: chosen by the search. pinned: given by the user.',
    'unconstrained: a guess; the search saw no other value change any time.',
  ];
  return `${[...header.map((line) => `# ${line}`.trim()), '', ...body].join('\n')}\n`;
}
