import { failure } from '../failures.ts';
import { CYCLES_PER_SECOND } from '../marshalling.ts';
import { STACK_BYTES } from './address-space.ts';
import { Errno } from './errors.ts';
import { FILE_CALLS, type SystemCall } from './file-calls.ts';
import type { Process } from './process.ts';

const PROCESS_ID = 1000;
const SIGABRT = 6;
const RLIMIT_STACK = 3;
const MAX_RANDOM_BYTES = 256;
const NAME_BYTES = 65;

const succeed: SystemCall = () => 0;
const identify: SystemCall = () => PROCESS_ID;

const exit: SystemCall = (process) => {
  process.hart.exitCode = process.signedArgument(0) & 0xff;
  return 0;
};

function signal({ hart }: Process, number: number): number {
  if (number === 0) return 0;
  throw failure(
    hart,
    number === SIGABRT ? 'the program aborted' : `the program raised signal ${number}`,
  );
}

const systemName: SystemCall = (process, [buffer]) => {
  const names = ['Linux', 'plumbline', '6.1.0', '1', `riscv${process.hart.isa.xlen}`, ''];
  return process.copyOut(
    buffer,
    new TextEncoder().encode(names.map((name) => name.padEnd(NAME_BYTES, '\0')).join('')),
  );
};

const resourceLimit: SystemCall = (process, [, resource, , buffer]) => {
  const limit = resource === RLIMIT_STACK ? STACK_BYTES : -1;
  return buffer === 0 ? 0 : process.copyOut(buffer, process.pack([limit, limit], 64));
};

/** By number. Any other call fails with ENOSYS, as on a kernel that lacks it. */
export const SYSTEM_CALLS: Record<number, SystemCall | undefined> = {
  ...FILE_CALLS,
  17: /* getcwd */ (process, [buffer]) =>
    process.copyOut(buffer, new TextEncoder().encode('/\0'), 2),
  25: /* fcntl */ succeed,
  93: exit,
  94: exit,
  96: /* set_tid_address */ (process) => {
    process.hasLinuxLibrary = true;
    return PROCESS_ID;
  },
  98: /* futex */ succeed,
  99: /* set_robust_list */ succeed,
  101: /* nanosleep */ succeed,
  115: /* clock_nanosleep */ succeed,
  124: /* sched_yield */ succeed,
  129: /* kill */ (process, args) => signal(process, args[1]),
  130: /* tkill */ (process, args) => signal(process, args[1]),
  131: /* tgkill */ (process, args) => signal(process, args[2]),
  134: /* rt_sigaction */ succeed,
  135: /* rt_sigprocmask */ succeed,
  160: systemName,
  // The ids of the process, its parent, its user, its group and its thread.
  ...Object.fromEntries([172, 173, 174, 175, 176, 177, 178].map((number) => [number, identify])),
  214: /* brk */ ({ space }, [address]) => space.moveBreak(address),
  215: /* munmap */ ({ space }, [address, bytes]) => space.unmap(address, bytes),
  216: /* mremap: the C library then copies */ () => Errno.NoMemory,
  226: /* mprotect */ succeed,
  233: /* madvise */ succeed,
  259: /* riscv_flush_icache */ ({ hart }) => {
    hart.code.flush();
    return 0;
  },
  261: resourceLimit,
  278: /* getrandom */ (process, [buffer, count]) => {
    const bytes = process.randomBytes(Math.min(count, MAX_RANDOM_BYTES));
    return process.copyOut(buffer, bytes, bytes.length);
  },
};

/** Whole seconds, and the rest in units of which a second has `perSecond`. */
function timeAt(cycle: number, perSecond: number): number[] {
  const rest = (cycle % CYCLES_PER_SECOND) / (CYCLES_PER_SECOND / perSecond);
  return [Math.floor(cycle / CYCLES_PER_SECOND), Math.floor(rest)];
}

type TimedCall = (process: Process, args: number[], cycle: number) => number;

const clockTime: TimedCall = (process, [, buffer], cycle) =>
  process.copyOut(buffer, process.pack(timeAt(cycle, 1e9), 64));

/** The calls whose answer is the simulated time. */
export const TIMED_CALLS: Record<number, TimedCall | undefined> = {
  113: clockTime,
  403: clockTime,
  153: /* times */ (process, [buffer], cycle) => {
    const ticks = Math.floor((100 * cycle) / CYCLES_PER_SECOND);
    return buffer === 0 ? ticks : process.copyOut(buffer, process.pack([ticks, 0, 0, 0]), ticks);
  },
  165: /* getrusage */ (process, [, buffer], cycle) =>
    process.copyOut(buffer, process.pack([...timeAt(cycle, 1e6), ...new Array(16).fill(0)])),
  169: /* gettimeofday */ (process, [buffer], cycle) =>
    buffer === 0 ? 0 : process.copyOut(buffer, process.pack(timeAt(cycle, 1e6), 64)),
};
