import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { sandbox } from '../../support/cli.ts';
import { SHARED, testWith } from '../../support/needs.ts';

const LOG = join(SHARED, 'rtl/rsd/trace/gather.kanata.gz');

/** The sequence numbers of the retired instructions that the log marks, by its own retire ids. */
function markedLoads() {
  const log = gunzipSync(readFileSync(LOG)).toString();
  const marked = new Set([...log.matchAll(/^L\t(\d+)\t.*D\$-miss/gm)].map(([, id]) => id));
  const retired = [...log.matchAll(/^R\t(\d+)\t(\d+)\t0$/gm)];
  return retired.filter(([, id]) => marked.has(id)).map(([, , sequence]) => Number(sequence));
}

testWith('shared')(
  "RSD's log has every marked load in a cluster, and runs what our engine runs",
  async () => {
    const { json } = sandbox();
    const { benchmarks } = await json('import', LOG, '--name', 'rtl');
    expect(benchmarks).toMatchObject([{ benchmark: 'gather', cycles: 6881, instructions: 3758 }]);
    const { rows } = await json('sql', 'SELECT sequence FROM loads ORDER BY sequence');
    expect(rows.flat()).toEqual(markedLoads());
    const clusters = await json('clusters', 'rtl');
    expect(clusters.benchmarks).toMatchObject([{ loads: rows.length }]);

    await json(
      'run',
      'out-of-order',
      join(SHARED, 'rtl/rsd/trace/gather.elf'),
      '--trace',
      '--name',
      'model',
    );
    const { findings } = await json('diagnose', 'rtl', 'model');
    expect(findings.map(({ component }) => component)).not.toContain('workload');
    // The timed region took 4,879 cycles for 3,265 instructions, and the whole run has a CPI of 1.83.
    const comparison = await json('compare', 'rtl', 'model');
    expect(comparison.benchmarks[0].referenceCpi).toBeCloseTo(4879 / 3265, 2);
  },
);
