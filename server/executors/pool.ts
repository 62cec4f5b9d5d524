import type { Piscina } from 'piscina';
import { CHORES_FILE, WORKER_FILE } from '../package.ts';
import type * as Chores from './chores.ts';
import type * as Worker from './worker.ts';

type Functions = typeof Worker & typeof Chores;

const FILES: Record<keyof Functions, string> = {
  simulate: WORKER_FILE,
  evaluate: WORKER_FILE,
  read: CHORES_FILE,
  build: CHORES_FILE,
};

/** A search comes back with more jobs, which a worker with compiled code runs sooner. */
const IDLE_MS = 600_000;
const pools = new Map<number, Promise<Piscina>>();

async function createPool(maxThreads: number): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  return new Piscina({ minThreads: 0, maxThreads, idleTimeout: IDLE_MS });
}

/** Calls a function of worker.ts or chores.ts in a pool of so many threads. The signal ends its thread. */
export async function inWorker<Name extends keyof Functions>(
  name: Name,
  argument: Parameters<Functions[Name]>[0],
  threads: number,
  signal?: AbortSignal,
): Promise<Awaited<ReturnType<Functions[Name]>>> {
  const pool = pools.get(threads) ?? createPool(threads);
  pools.set(threads, pool);
  return (await pool).run(argument, { filename: FILES[name], name, signal });
}
