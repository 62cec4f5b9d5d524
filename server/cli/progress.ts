import { SingleBar } from 'cli-progress';
import { printable, shorten } from './text.ts';

function timeLeft(elapsedMs: number, fraction: number): string {
  if (fraction <= 0 || elapsedMs < 1000) return '';
  const seconds = Math.ceil(((elapsedMs / 1000) * (1 - fraction)) / fraction);
  if (seconds < 120) return `${seconds} s left`;
  return seconds < 7200
    ? `${Math.round(seconds / 60)} min left`
    : `${(seconds / 3600).toFixed(1)} h left`;
}

/** `fraction` is the share of the work that is done, from 0 to 1. */
export type UpdateProgress = (fraction: number, detail?: string) => void;

/** Shows a bar with the time left while `work` runs, if stderr is a terminal. */
export async function withProgress<Result>(
  label: string,
  work: (update: UpdateProgress) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return work(() => {});
  const bar = new SingleBar({
    format: `${label} {bar} {percentage}%  {detail}  {left}`,
    barsize: 24,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    forceRedraw: true,
    gracefulExit: false,
    linewrap: true,
  });
  const started = Date.now();
  bar.start(1, 0, { detail: '', left: '' });
  try {
    return await work((fraction, detail = '') => {
      const left = timeLeft(Date.now() - started, fraction);
      bar.update(fraction, { detail: shorten(printable(detail), 40), left });
    });
  } finally {
    bar.stop();
  }
}
