import { printTable, spread, timeCommand } from './timing.ts';

const REPEATS = 5;
const CACHED = ['run', 'xiangshan', '--set', 'engine=fast'];

timeCommand(...CACHED);
const rows = [['--help'], CACHED].map((args) => {
  const runs = Array.from({ length: REPEATS }, () => timeCommand(...args));
  const spreadOf = (key) =>
    spread(
      runs.map((run) => run[key]),
      3,
    );
  return [args.join(' '), spreadOf('seconds'), spreadOf('cpuSeconds')];
});
printTable(['command, with all results cached', 'seconds', 'CPU seconds'], rows);
