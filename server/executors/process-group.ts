import { spawn } from 'node:child_process';

/** What a simulator gets to release a licence or a board before it is killed. */
const GRACE_MS = 1000;
const MAX_TIMER_MS = 2 ** 31 - 1;

export interface ProcessOptions {
  folder: string;
  env: NodeJS.ProcessEnv;
  stdin?: Uint8Array;
  seconds: number;
  signal: AbortSignal;
  onOutput(text: string, stream: 'stdout' | 'stderr'): void;
}

function signalGroup(leader: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-leader, signal);
  } catch {
    // All of it has ended.
  }
}

const leaders = new Set<number>();
process.on('exit', () => {
  for (const leader of leaders) signalGroup(leader, 'SIGKILL');
});

/**
 * Runs a command with no shell, as a process group that ends with it, with its time limit or on
 * the signal. The result is null for success, and otherwise what happened, to follow a subject.
 */
export function runProcessGroup(
  [program, ...args]: string[],
  { folder, env, stdin, seconds, signal, onOutput }: ProcessOptions,
): Promise<string | null> {
  return new Promise((settle) => {
    const child = spawn(program, args, { cwd: folder, env, detached: true });
    child.on('error', (error) => settle(`could not be started (${error.message}).`));
    const leader = child.pid;
    if (leader === undefined) return;
    leaders.add(leader);

    let problem: string | null = null;
    const timers: NodeJS.Timeout[] = [];
    const after = (ms: number, act: () => void) => timers.push(setTimeout(act, ms));
    const stop = (): void => {
      signalGroup(leader, 'SIGTERM');
      after(GRACE_MS, () => signalGroup(leader, 'SIGKILL'));
    };
    signal.addEventListener('abort', stop);
    after(Math.min(seconds * 1000, MAX_TIMER_MS), () => {
      problem = `was stopped at its time limit of ${seconds} s. Raise it with --timeout.`;
      stop();
    });

    // A command need not read its input.
    child.stdin.on('error', () => {}).end(stdin);
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text) => onOutput(text, stream));
    }
    child.on('exit', (status, killer) => {
      if (status !== 0) {
        problem ??= killer ? `was killed by ${killer}.` : `ended with status ${status}.`;
      }
      for (const timer of timers) clearTimeout(timer);
      signal.removeEventListener('abort', stop);
      signalGroup(leader, 'SIGKILL');
      leaders.delete(leader);
      // A daemon that has left the group may hold the pipes open for ever. Immediates run after
      // input is polled, so what is in the pipes is read first, however busy this thread was.
      const release = () => [child.stdout, child.stderr].map((pipe) => pipe.destroy());
      after(GRACE_MS, () => setImmediate(release));
    });
    child.on('close', () => {
      for (const timer of timers) clearTimeout(timer);
      settle(problem);
    });
  });
}
