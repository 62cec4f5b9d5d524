import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const SLURM_PROGRAMS = ['munged', 'slurmctld', 'slurmd', 'sbatch'];

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configuration(folder, [controllerPort, nodePort], extra) {
  const [host, user] = [hostname().split('.')[0], userInfo().username];
  return `ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${user}
SlurmdUser=${user}
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
${extra}
NodeName=node NodeHostname=${host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=usual Nodes=node Default=YES State=UP
PartitionName=other Nodes=node State=UP
`;
}

/** Starts a one-node cluster on loopback, and points this process's SLURM_CONF at it. */
export async function startSlurm(extraConfiguration = '') {
  const folder = mkdtempSync(join(tmpdir(), 'slurm-'));
  const inFolder = (name) => join(folder, name);
  chmodSync(folder, 0o755);
  writeFileSync(inFolder('munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(
    inFolder('slurm.conf'),
    configuration(folder, await freePorts(2), extraConfiguration),
  );
  process.env.SLURM_CONF = inFolder('slurm.conf');

  const daemons = [];
  let log = '';
  const launch = (program, ...args) => {
    const daemon = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
    daemon.stderr.on('data', (text) => {
      log = (log + text).slice(-4000);
    });
    daemons.unshift([daemon, once(daemon, 'exit')]);
  };
  const ask = (program, ...args) =>
    execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' }).trim();
  const until = async (isReady) => {
    for (const deadline = Date.now() + 90_000; Date.now() < deadline; await sleep(200)) {
      try {
        if (isReady()) return;
      } catch {
        // It does not answer yet.
      }
    }
    throw new Error(`Slurm did not get ready:\n${log}`);
  };
  const stop = async () => {
    for (const [daemon, exited] of daemons) {
      daemon.kill();
      await exited;
    }
    rmSync(folder, { recursive: true, force: true });
  };

  try {
    const files = ['socket', 'key-file', 'pid-file', 'seed-file'].map(
      (option) => `--${option}=${inFolder(`munge.${option.replace('-file', '')}`)}`,
    );
    launch('munged', '--foreground', '--force', ...files);
    await until(() => ask('munge', '--no-input', `--socket=${inFolder('munge.socket')}`));
    launch('slurmctld', '-D');
    launch('slurmd', '-D', '-N', 'node');
    await until(() => ask('sinfo', '--noheader', '--format=%T') === 'idle');
  } catch (error) {
    await stop();
    throw error;
  }
  return { ask, until, stop };
}
