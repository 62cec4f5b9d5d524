import { printTable, spread, timeCommand } from './timing.ts';

const REPEATS = 5;
const repeated = (count, ...args) => Array.from({ length: count }, () => timeCommand(...args));
const secondsOf = (runs) => runs.map(({ seconds }) => seconds);

const cpuOf = (runs) => runs.map(({ cpuSeconds }) => cpuSeconds);

function startUp() {
  const cached = ['run', 'xiangshan', '--set', 'engine=fast'];
  timeCommand(...cached);
  const rows = [['--help'], cached].map((args) => {
    const runs = repeated(REPEATS, ...args);
    return [args.join(' '), spread(secondsOf(runs), 3), spread(cpuOf(runs), 3)];
  });
  printTable(['command, with all results cached', 'seconds', 'CPU seconds'], rows);
}

startUp();
