import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { countdown } from '../support/programs.ts';
import { SLURM_PROGRAMS, startSlurm } from '../support/slurm.ts';
import { printTable, scratch, timeCommand } from './timing.ts';

const [FEW, MANY] = [20, 1020];
const ONE_BATCH = '1e9';
const ONE_EACH = '0.000001';

/** Runs programs that take no time, an array task at a time, so that all it measures is overhead. */
function campaign(count, batchSeconds) {
  const name = `${count}-${batchSeconds}`;
  mkdirSync(join(scratch, name));
  const program = countdown(1);
  for (let index = 0; index < count; index++) {
    writeFileSync(join(scratch, name, `p${index}.elf`), program);
  }
  const flags = ['--executor', 'slurm', '--jobs', '1', '--batch-seconds', batchSeconds];
  return timeCommand('run', 'xiangshan', name, '--workspace', `workspace-${name}`, ...flags);
}

const absent = SLURM_PROGRAMS.filter((program) => spawnSync(program, ['-V']).error);
if (absent.length > 0) {
  console.log(`Skipped: it needs ${absent.join(', ')}.`);
} else {
  const slurm = await startSlurm();
  try {
    const few = campaign(FEW, ONE_BATCH);
    const many = campaign(MANY, ONE_BATCH);
    const apart = campaign(FEW, ONE_EACH);
    const perJob = (key) => ((1000 * (many[key] - few[key])) / (MANY - FEW)).toFixed(1);
    printTable(
      ['overhead', 'amount', 'unit'],
      [
        [`a whole command, ${FEW} jobs in one array task`, few.seconds.toFixed(1), 's'],
        ['each further array task', ((apart.seconds - few.seconds) / (FEW - 1)).toFixed(2), 's'],
        ['each further job, from start to end', perJob('seconds'), 'ms'],
        ['each further job, in the submitting process', perJob('cpuSeconds'), 'ms of CPU'],
        ['each further job, in the submitting process', perJob('megabytes'), 'kB of memory'],
      ],
    );
  } finally {
    await slurm.stop();
  }
}
