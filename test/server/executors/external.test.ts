import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import * as api from '../../../server/api.ts';
import { sandbox } from '../../support/cli.ts';
import {
  linuxProgram,
  measuredOn,
  programsNamed,
  scriptTarget,
  VALIDATION,
} from '../../support/programs.ts';

const PRINT = 'echo "@bench $2 cycles=100 instructions=50"';
const linesIn = (path) => (existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : []);
const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });

/** A process that has ended but is not yet reaped counts as gone. */
function isRunning(pid) {
  try {
    process.kill(Number(pid), 0);
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('programs run at once, each in its own folder, with arguments that no shell has read', async () => {
  const box = sandbox();
  const folders = join(box.folder, 'folders');
  box.write(
    'sim.sh',
    `pwd >> '${folders}'; while [ $(wc -l < '${folders}') -lt 2 ]; do sleep 0.05; done
     [ "$2" = '$HOME; a b *' ] && [ "$3" = 0x10 ] && echo "@bench $1 cycles=7 instructions=3 hits=2"`,
  );
  box.write('t.yaml', 'command: [sh, sim.sh, {name}, "$HOME; a b *", 0x10]');
  const { benchmarks } = await box.json(
    'run',
    't.yaml',
    ...programsNamed(box, 'a', 'b'),
    '--jobs',
    '2',
  );
  expect(benchmarks).toMatchObject([
    { benchmark: 'a', cycles: 7, instructions: 3, counters: { hits: 2 } },
    { benchmark: 'b' },
  ]);
  expect(new Set(linesIn(folders)).size).toBe(2);
});

test('a command can take a flat binary or a hex image', async () => {
  const box = sandbox();
  box.write('p.elf', linuxProgram(''));
  box.write(
    'sim.sh',
    `cp "$1" "\${2#+image=}" '${box.folder}'; echo @bench p cycles=1 instructions=1`,
  );
  box.write('t.yaml', 'command: [sh, sim.sh, "{bin}", "+image={hex}"]\nhex: { origin: 0xfff0 }');
  await box.json('run', 't.yaml', 'p.elf');
  // li a7, 93 and ecall.
  expect(readFileSync(join(box.folder, 'p.bin'), 'hex')).toBe('9308d00573000000');
  expect(linesIn(join(box.folder, 'p.hex'))).toEqual(['@00000004', '05d00893', '00000073']);
});

test('a time limit ends the whole process group, and loses no other program', async () => {
  const box = sandbox();
  const pid = join(box.folder, 'pid');
  const hang = `trap '' TERM; sleep 600 & echo $! > '${pid}'; echo stuck in reset; wait`;
  const target = scriptTarget(box, `if [ $2 = slow ]; then ${hang}; fi; ${PRINT}`, 'timeout: 3s');
  const result = await box.cli('run', target, ...programsNamed(box, 'slow', 'quick'), '--json');
  expect(result.status).toBe(3);
  expect(result.stderr).toMatch(/slow: .*time limit of 3 s[\s\S]*\| stuck in reset/);
  expect(JSON.parse(result.stdout).benchmarks).toMatchObject([{ benchmark: 'quick' }]);
  await eventually(() => expect(isRunning(linesIn(pid)[0])).toBe(false));
});

test('a failure is reported with the end of its output, and is not cached', async () => {
  const box = sandbox();
  const script = `case $2 in crash) seq 5000; exit 9;; mute) echo hello >&2;; esac`;
  const args = ['run', scriptTarget(box, script), ...programsNamed(box, 'crash', 'mute')];
  const before = box.snapshot();
  const { status, stderr } = await box.cli(...args);
  expect(status).toBe(3);
  expect(stderr).toMatch(/crash: run\.sh ended with status 9\. Its output ends:\n {2}\| 4991\n/);
  expect(stderr).toMatch(/mute: run\.sh printed no @bench line.*\n {2}\| hello/);
  expect(box.snapshot()).toEqual(before);
});

test('a result is reused until the simulator, an input, an argument or the program changes', async () => {
  const box = sandbox();
  const [log, absolute] = [box.write('calls.log', ''), box.write('absolute.cfg', '1')];
  const script =
    'echo call >> "$1"; echo "@bench p cycles=$(cat rom/size "$2" "$3" | tr -d "\\n")$4 instructions=1"';
  box.write('sim/run.sh', `#!/bin/sh\n${script}`, 0o755);
  box.write('sim/rom/size', '1');
  box.write('sim/core.cfg', '1');
  const command = JSON.stringify(['./run.sh', log, 'core.cfg', absolute, '{depth}']);
  const target = box.write(
    'sim/t.yaml',
    `command: ${command}\ninputs: [rom]\nknobs: { depth: [1, 2] }`,
  );
  const [program] = programsNamed(box, 'p');
  const { workspace } = box;
  const run = async (set = {}) => {
    const { benchmarks } = await api.run(target, [program], { workspace, set });
    return [benchmarks[0].cycles, linesIn(log).length];
  };
  expect(await run()).toEqual([1111, 1]);
  expect(await run()).toEqual([1111, 1]);
  expect(await run({ depth: 2 })).toEqual([1112, 2]);
  box.write('sim/rom/size', '2');
  expect(await run()).toEqual([2111, 3]);
  box.write('sim/core.cfg', '2');
  expect(await run()).toEqual([2211, 4]);
  box.write('absolute.cfg', '2');
  expect(await run()).toEqual([2221, 5]);
  box.write('sim/run.sh', `#!/bin/sh\n${script} # rebuilt`);
  expect(await run()).toEqual([2221, 6]);
  box.write('p.elf', linuxProgram('nop'));
  expect(await run()).toEqual([2221, 7]);
  await box.json('run', target, program, '--no-cache');
  expect(await run()).toEqual([2221, 8]);
});

test('Ctrl-C ends the simulator and keeps what finished, and the same command does the rest', async () => {
  const box = sandbox();
  const [log, go] = [join(box.folder, 'log'), join(box.folder, 'go')];
  const script = `echo $2 $$ >> '${log}'; [ $2 = a ] || [ -e '${go}' ] || sleep 600; ${PRINT}`;
  const programs = programsNamed(box, 'a', 'b', 'c');
  const args = ['run', scriptTarget(box, script, 'jobs: 1'), ...programs, '--name', 'r'];
  const first = box.start(...args);
  await eventually(() => expect(linesIn(log)).toHaveLength(2));
  first.child.kill('SIGINT');
  const stderr = expect.stringContaining('2 programs to go');
  expect(await first.ended).toMatchObject({ status: 130, stderr });
  expect(isRunning(linesIn(log)[1].split(' ')[1])).toBe(false);
  box.write('go', '');
  expect((await box.json(...args)).benchmarks).toHaveLength(3);
  expect(linesIn(log).map((line) => line[0])).toEqual(['a', 'b', 'b', 'c']);
  expect((await box.json('show', 'r@1')).benchmarks).toMatchObject([{ benchmark: 'a' }]);
});

test('the program that took longest starts first the next time', async () => {
  const box = sandbox();
  const log = join(box.folder, 'log');
  const target = scriptTarget(
    box,
    `echo $2 >> '${log}'; [ $2 != c ] || sleep 2; ${PRINT}`,
    'cache: false',
  );
  const options = { workspace: box.workspace, jobs: 1 };
  const [a, b, c] = programsNamed(box, 'a', 'b', 'c');
  // The first job also starts the worker, so that is left to one that is then dropped.
  await api.run(target, [a, b, c], options);
  await api.run(target, [b, c], options);
  expect(linesIn(log)).toEqual(['a', 'b', 'c', 'c', 'b']);
});

test('the statistics and the trace that a command writes come with its result', async () => {
  const box = sandbox();
  const script = `mkdir out
    printf 'benchmark,cycles,instructions,l1d.misses\\nx,900,24,6\\n' > out/$2.csv
    printf 'sequence,pc,issue,response\\n3,0x10004,10,110\\n' > loads.csv
    [ $2 = mute ] || echo "@bench $2 cycles=100 instructions=24"`;
  const target = scriptTarget(box, script, 'stats: out/{name}.csv\ntrace: loads.csv');
  const { benchmarks } = await box.json('run', target, ...programsNamed(box, 'loud', 'mute'));
  expect(benchmarks).toMatchObject([
    { benchmark: 'loud', cycles: 100, counters: { 'l1d.misses': 6 } },
    { benchmark: 'mute', cycles: 900, counters: { 'l1d.misses': 6 } },
  ]);
  const { rows } = await box.json('sql', 'SELECT benchmark, pc, response FROM loads ORDER BY 1');
  expect(rows).toEqual([
    ['loud', 0x10004, 110],
    ['mute', 0x10004, 110],
  ]);
});

test('where the core has no instruction counter, the functional engine counts', async () => {
  const box = sandbox();
  const platform =
    'platform: { console: 0x92000000, exit: 0x92000004, cycle: cycle, instret: none }';
  const target = scriptTarget(box, 'echo @bench sieve cycles=494752 instructions=0', platform);
  const { benchmarks } = await box.json('run', target, join(VALIDATION, 'biriscv/sieve.elf'));
  const { cycles, instructions } = measuredOn('biriscv').find((row) => row.benchmark === 'sieve');
  expect(benchmarks).toMatchObject([{ cycles, instructions }]);
});

test('a recording replays its programs without the target, and refuses others', async () => {
  const box = sandbox();
  const target = scriptTarget(box, `${PRINT} checksum=ab hits=3`, 'isa: rv32im\nplatform: htif');
  const [a] = programsNamed(box, 'a');
  const live = await api.run(target, [a], { workspace: box.workspace });
  expect((await box.cli('record', target, a, '--out', target)).status).toBe(2);
  await box.json('record', target, a, '--out', 'saved.jsonl');
  box.write('sim/run.sh', 'exit 1');
  const replayed = await box.json('run', 'saved.jsonl', a, '--workspace', 'elsewhere');
  expect(replayed.benchmarks).toEqual(live.benchmarks);
  box.write('a.elf', linuxProgram('nop'));
  const stderr = expect.stringContaining('does not hold this program');
  expect(await box.cli('run', 'saved.jsonl', a)).toMatchObject({ status: 3, stderr });
});

test('importing the logs of emitted programs gives the same as running them', async () => {
  const box = sandbox();
  const { workspace } = box;
  const names = ['crc32', 'overlap'];
  const direct = await api.run('in-order', names, { workspace });
  await box.json('emit', 'in-order', ...names, '--out', 'images');
  // The board is the same engine, given only the files.
  const board = await api.run('in-order', [join(box.folder, 'images')], { workspace });
  const times = ({ benchmark, cycles, instructions, checksum }) =>
    `@bench ${benchmark} cycles=${cycles} instructions=${instructions}${checksum ? ` checksum=${checksum}` : ''}`;
  box.write('board.log', `booting\r\n${board.benchmarks.map(times).join('\r\n')}\r\n`);
  const imported = await api.importFiles([join(box.folder, 'board.log')], { workspace });
  expect(imported.benchmarks.map(times)).toEqual(direct.benchmarks.map(times));
});
