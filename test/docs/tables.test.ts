import { expect, test } from 'vitest';
import { COUNTERS, HISTOGRAMS } from '../../analysis/vocabulary/counters.ts';
import { describeValues } from '../../simulator/parameters/resolve.ts';
import { entryOf, PARAMETER_KEYS } from '../../simulator/parameters/schema.ts';

const SOURCE = (folder) =>
  `This page is generated from \`${folder}\`; \`npm test -- test/docs --update\` rewrites it.`;

const table = (titles, rows) =>
  [titles, titles.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Joins rows whose names end alike and whose other cells are equal, as in `{l1d,l2}.hits`. */
function fold(rows) {
  const groups = new Map();
  for (const [name, ...cells] of rows) {
    const [, stem, owner, leaf] = /^(.*?)([^.]*)(\.[^.]+)$/.exec(name) ?? [name, '', name, ''];
    const key = JSON.stringify([stem, leaf || name, cells]);
    if (!groups.has(key)) groups.set(key, { stem, leaf, cells, owners: [] });
    groups.get(key).owners.push(owner);
  }
  return [...groups.values()].map(({ stem, owners, leaf, cells }) => [
    `\`${stem}${owners.length > 1 ? `{${owners}}` : owners[0]}${leaf}\``,
    ...cells,
  ]);
}

function sections(headings, names, titles, cellsOf) {
  const parts = Object.entries(headings).map(([heading, pattern]) => {
    const rows = names.filter((name) => pattern.test(name)).map((name) => [name, ...cellsOf(name)]);
    return { heading, rows };
  });
  expect(parts.flatMap(({ rows }) => rows.map(([name]) => name)).sort()).toEqual([...names].sort());
  return parts
    .map(({ heading, rows }) => `## ${heading}\n\n${table(titles, fold(rows))}`)
    .join('\n\n');
}

function parameterCells(key) {
  const entry = entryOf(key);
  const show = (value) => (entry.unit === 'bytes' && value >= 1024 ? `${value / 1024}KiB` : value);
  const { search } = entry;
  const searched =
    search.length > 4 && entry.range
      ? `${show(search[0])} to ${show(search.at(-1))}`
      : search.map(show).join(', ');
  const isWhole = !entry.range && search.length === (entry.choices?.length ?? 2);
  const legal = describeValues(entry).replace(/^(a whole number from|one of) /, '');
  return [show(entry.default), entry.unit, legal, isWhole ? 'all' : searched, entry.help];
}

test('the page of parameters says what the schema does', async () => {
  const headings = {
    Engine: /^(engine|seed)$/,
    Core: /^core\./,
    'Branch prediction': /^branch\./,
    'Functional units': /^units\./,
    'Loads and stores': /^lsu\./,
    Caches: /^(l1i|l1d|l2|l3)\./,
    Memory: /^(memory|scratchpad)\./,
    Translation: /^(itlb|dtlb|l2tlb|walk)\./,
    'Ways of counting': /^count\./,
  };
  const isBypass = (key) => key.startsWith('bypass.');
  const pairs = PARAMETER_KEYS.filter(isBypass).map((key) => key.split('.'));
  const users = (from) => pairs.filter((pair) => pair[1] === from).map((pair) => pair[2]);
  const searched = PARAMETER_KEYS.filter((key) => isBypass(key) && entryOf(key).search.length > 0);
  await expect(`# Parameters

The settings of the [built-in engines](engines.md). Give them in a [target file](targets.md) or with
\`--set KEY=VALUE\`. Sizes take \`KiB\` and \`MiB\`. The defaults lie under every preset; \`plumbline targets NAME\`
shows a preset's own values. "Searched" is what [calibration](calibration.md) tries; where it is empty, a fit leaves
the parameter alone.

${SOURCE('simulator/parameters')}

${sections(
  headings,
  PARAMETER_KEYS.filter((key) => !isBypass(key)),
  ['key', 'default', 'unit', 'legal', 'searched', 'meaning'],
  parameterCells,
)}

## Delays between units

\`bypass.FROM.TO\` is the extra wake-up delay in cycles from one class of unit to another: 0 by default, and
${describeValues(entryOf(searched[0]))}. A negative one lets a unit take an operand late. A fit tries 0 and 1 for
${searched.map((key) => `\`${key.slice('bypass.'.length)}\``).join(', ')}.

${table(
  ['from', 'to'],
  [...new Set(pairs.map((pair) => pair[1]))].map((from) => [from, users(from).join(', ')]),
)}
`).toMatchFileSnapshot('../../docs/parameters.md');
});

test('the page of counters says what the vocabulary does', async () => {
  const headings = {
    'Dispatch slots': /^slots\./,
    Branches: /^(branch|recovery)\./,
    Pipeline: /^(fetch|dispatch|issue|units|lsu)\./,
    'Caches and memory': /^(l1i|l1d|l2|l3|memory)\./,
    Translation: /^(itlb|dtlb|l2tlb|walk)\./,
  };
  await expect(`# Counters

The names that analysis understands. Engines count under them, and [importers](importing.md) map other tools' counters
onto them while keeping the raw ones too. A counter that a source lacks is missing, never zero. Cache, TLB, fetch,
dispatch and replay counters include wrong paths; the others count the committed path.

Every dispatch slot of every cycle has one cause, so the \`slots\` counters sum to width × cycles. A source that cannot
tell the causes under a node apart counts them at the node, such as \`slots.backend.memory\`.

${SOURCE('analysis/vocabulary')}

${sections(headings, Object.keys(COUNTERS), ['counter', 'unit', 'meaning'], (name) => COUNTERS[name])}

## Histograms

Element n counts the cycles in which the quantity was n.

${table(['histogram', 'quantity'], fold(Object.entries(HISTOGRAMS)))}
`).toMatchFileSnapshot('../../docs/counters.md');
});
