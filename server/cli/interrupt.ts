import { DETACH } from '../executors/job.ts';
import { EXIT } from './output.ts';

/** Cleans up, then dies of the signal: an ordinary exit would wait for a query under way. */
function endAtOnce(signal: NodeJS.Signals): void {
  process.removeAllListeners(signal).once('exit', () => process.kill(process.pid, signal));
  process.exit(EXIT.interrupted);
}

/** The first Ctrl-C, hang-up or `kill` raises the signal. A second ends the process at once. */
export async function interruptibly<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let firstAt = 0;
  const interrupt = (name: NodeJS.Signals): void => {
    firstAt ||= Date.now();
    // npm passes on a Ctrl-C that the terminal has delivered already.
    if (Date.now() - firstAt > 500) endAtOnce(name);
    controller.abort(name === 'SIGINT' ? undefined : DETACH);
  };
  const names = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const name of names) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of names) process.off(name, interrupt);
  }
}
