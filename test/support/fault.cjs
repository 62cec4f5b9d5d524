// Preloaded into a command. With FAULT=kill:N it dies in its Nth change to the file system, and with
// FAULT=full:N the disk is full from then on. With FAULT=count:0 it prints how many changes it made.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { isMainThread } = require('node:worker_threads');

const [kind, at] = process.env.FAULT.split(':');
const NEEDS_SPACE = ['writeFileSync', 'appendFileSync', 'copyFileSync', 'mkdirSync', 'linkSync'];
const { truncateSync, statSync, writeSync } = fs;
let changes = 0;

function intercept(name) {
  const original = fs[name];
  fs[name] = (...args) => {
    const isStruck = ++changes >= Number(at) && (kind === 'kill' || NEEDS_SPACE.includes(name));
    if (kind === 'count' || !isStruck) return original(...args);
    const written = { writeFileSync: args[0], copyFileSync: args[1] }[name];
    if (written) {
      original(...args);
      truncateSync(written, statSync(written).size >> 1);
    }
    if (kind === 'kill') process.kill(process.pid, 'SIGKILL');
    const error = new Error(`ENOSPC: no space left on device, ${name} '${args[0]}'`);
    throw Object.assign(error, { code: 'ENOSPC', syscall: name });
  };
}

if (isMainThread) {
  for (const name of [...NEEDS_SPACE, 'renameSync', 'rmSync', 'rmdirSync']) intercept(name);
  syncBuiltinESMExports();
  if (kind === 'count') process.on('exit', () => writeSync(2, `changes=${changes}\n`));
}
