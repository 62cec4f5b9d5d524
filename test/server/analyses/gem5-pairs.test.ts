import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'vitest';
import { diagnose, importFiles } from '../../../server/api.ts';
import { sandbox } from '../../support/cli.ts';
import { SHARED, testWith } from '../../support/needs.ts';

const { workspace, write } = sandbox();

/** Imports a copy of the stats file alone, so that its config.ini cannot help. */
async function importStats(file, dump) {
  const name = file.split('/')[0];
  const copy = write(join(name, basename(file)), '');
  copyFileSync(join(SHARED, 'samples/gem5', file), copy);
  await importFiles([copy], { workspace, name, dump });
  return name;
}

for (const [reference, candidate, component, dump] of [
  ['stream-base/stats.txt', 'stream-rob64/stats.txt', 'window'],
  ['stream-base/stats.txt', 'stream-no-prefetch/stats.txt', 'prefetcher'],
  ['stream-base/stats.txt', 'stream-width2/stats.txt', 'width'],
  ['stream-base/stats.txt', 'stream-storeset1/stats.txt', 'memory-dependence'],
  ['chase-l2-1m/stats.txt', 'chase-l2-128k/stats.txt', 'l2'],
  ['sixdumps-ltage/stats.txt.gz', 'sixdumps-tournament/stats.txt.gz', 'branch-predictor', 3],
]) {
  testWith('shared')(
    `gem5's ${candidate} is diagnosed as ${component}, from either side`,
    async () => {
      const sides = [await importStats(reference, dump), await importStats(candidate, dump)];
      const [slower] = (await diagnose(...sides, { workspace })).findings;
      const [faster] = (await diagnose(...sides.toReversed(), { workspace })).findings;
      expect([slower.component, Math.sign(slower.cpi)]).toEqual([component, 1]);
      expect([faster.component, Math.sign(faster.cpi)]).toEqual([component, -1]);
    },
  );
}
