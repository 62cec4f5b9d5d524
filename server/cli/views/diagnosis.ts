import type { Diagnosis, Finding, Place } from '../../../analysis/diagnosis/types.ts';
import { bold, formatCount, wrap } from '../text.ts';
import { formatGap, formatParameters } from './comparison.ts';

function describePlace({ benchmark, pc, firstInstruction, lastInstruction }: Place): string {
  const range =
    firstInstruction === null
      ? ''
      : `, instructions ${formatCount(firstInstruction)} to ${formatCount(lastInstruction)}`;
  return `${benchmark}${pc ? ` at ${pc}` : ''}${range}`;
}

function formatFinding(
  { component, aspect, summary, cpi, confidence, evidence, where, next }: Finding,
  index: number,
): string {
  const size = component === 'counters' ? '' : `${formatGap(cpi)} CPI, `;
  const places = where.length > 0 ? [`Where: ${where.map(describePlace).join('; ')}.`] : [];
  const facts = `Component ${component}, ${aspect}: ${size}${confidence} confidence.`;
  const lines = [facts, ...evidence, ...places, `Next: ${next}`].map((line) =>
    wrap(`   ${line}`, '     '),
  );
  return [bold(wrap(`${index + 1}. ${summary}`, '     ')), ...lines].join('\n');
}

export function formatDiagnosis({
  reference,
  candidate,
  findings,
  limits,
  parameters,
}: Diagnosis): string {
  const none = wrap(`No finding between ${reference} and ${candidate}.`);
  return [
    ...(findings.length > 0 ? findings.map(formatFinding) : [none]),
    limits.map((limit) => wrap(limit)).join('\n'),
    formatParameters(parameters),
  ]
    .filter(Boolean)
    .join('\n\n');
}
