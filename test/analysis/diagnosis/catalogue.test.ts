import { expect, test } from 'vitest';
import { explain } from '../../../analysis/compare/explain.ts';
import { diagnose } from '../../../analysis/diagnosis/diagnose.ts';
import { descendants } from '../../../analysis/tree/compiled.ts';
import { findPrograms } from '../../../microbenchmarks/suites.ts';
import { candidateOf, referenceOf } from '../../../simulator/bugs/bug.ts';
import { drawBugs, parameterChanges } from '../../../simulator/bugs/changes.ts';
import { KNOWN_BUGS } from '../../../simulator/bugs/known.ts';
import { readElf } from '../../../simulator/machine/elf.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { PRESETS } from '../../../simulator/parameters/presets.ts';
import { simulate } from '../../../simulator/simulate.ts';
import { runsOf } from '../runs.ts';

// `npm run bench diagnosis` scores the whole catalogue. Here one short program shows each component.

const platform = NAMED_PLATFORMS.linux;

function run(name, parameters) {
  const [program] = findPrograms(name, { isa: PRESETS.xiangshan.isa, platform });
  return simulate(readElf(program.build(), name), { name, parameters, platform }).benchmarks;
}

const runsWith = (program, bug) =>
  runsOf(run(program, referenceOf(bug)), run(program, candidateOf(bug)));

test('every bug of the catalogue is a legal setting that changes something', () => {
  for (const bug of [...KNOWN_BUGS, ...parameterChanges(), ...drawBugs(1, 20)]) {
    expect(candidateOf(bug), bug.name).not.toEqual(referenceOf(bug));
  }
});

test.each([
  ['frontend', 'recovery', { 'core.frontendDepth': 20 }],
  ['recovery', 'recovery', { 'core.walkWidth': 1 }],
  ['branch-predictor', 'probe-returns', { 'branch.rasEntries': 2 }],
  ['width', 'chacha', { 'core.commitWidth': 2 }],
  ['window', 'overlap', { 'core.robSize': 2 }],
  ['window', 'chacha', { 'core.issueOrder': 'in-order' }],
  ['execute', 'fractions', { 'units.div.latency': 10 }],
  ['l1i', 'bytecode', { 'l1i.latency': 4 }],
  ['l1d', 'overlap', { 'l1d.mshrs': 1 }],
  ['l2', 'overlap', { 'l2.latency': 40 }],
  ['l3', 'overlap', { 'l3.size': 4 << 20 }],
  ['memory', 'overlap', { 'memory.latency': 60 }],
  ['prefetcher', 'probe-streams', { 'l1d.prefetcher': 'none' }],
  ['tlb', 'overlap', { 'dtlb.entries': 1 }],
  ['counters', 'overlap', { 'count.idleSlots': false }],
])('%s is named first on %s with %j', (component, program, patch) => {
  const { findings } = diagnose(runsWith(program, { preset: 'out-of-order', patch }));
  expect(findings[0].component).toBe(component);
});

test('a latency that changes no time is not taken for a miscount', () => {
  const { findings } = diagnose(
    runsWith('fractions', { preset: 'out-of-order', patch: { 'l1i.latency': 4 } }),
  );
  expect(findings.map(({ component }) => component)).not.toContain('counters');
});

test('two bugs at once are both found', () => {
  const patch = { 'core.walkWidth': 1, 'memory.latency': 60 };
  const { findings } = diagnose(runsWith('recovery', { preset: 'xiangshan', patch }));
  expect(
    findings
      .slice(0, 2)
      .map(({ component }) => component)
      .sort(),
  ).toEqual(['memory', 'recovery']);
});

test('runs that differ only in their seed give no finding', () => {
  const setting = { 'memory.jitter': 30, 'l1d.replacement': 'random', 'l1d.size': 4096 };
  const runs = runsWith('recovery', { preset: 'out-of-order', setting, patch: { seed: 2 } });
  expect(runs.candidate.benchmarks[0].cycles).not.toBe(runs.reference.benchmarks[0].cycles);
  expect(diagnose(runs).findings).toEqual([]);
});

test('the tree predicts the walk width from which a faster walk stops helping', () => {
  const at = (width) =>
    run('recovery', referenceOf({ preset: 'xiangshan', setting: { 'core.walkWidth': width } }));
  const [slow, fastest] = [at(2), at(64)];
  const { tree } = explain(runsOf(fastest, slow), 'recovery');
  const { cpi, breakEven } = descendants(tree).find(({ node }) => node === 'badSpeculation.restart')
    .masked.candidate;
  const enough = Math.ceil(breakEven.find(({ node }) => node.endsWith('width')).value);
  const gainOf = ([result]) => (slow[0].cycles - result.cycles) / result.instructions;
  expect(gainOf(at(enough))).toBeGreaterThan(0.98 * gainOf(fastest));
  expect(gainOf(at(enough >> 2))).toBeLessThan(0.9 * gainOf(fastest));
  expect(gainOf(fastest)).toBeLessThanOrEqual(cpi);
});
