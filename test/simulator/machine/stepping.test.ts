import { expect, test } from 'vitest';
import { Kind, Trait } from '../../../simulator/isa/kinds.ts';
import { Step } from '../../../simulator/machine/executed.ts';
import { NAMED_PLATFORMS } from '../../../simulator/machine/platform.ts';
import { LINUX_EXIT, machineFor, runToEnd } from './support.ts';

const { htif } = NAMED_PLATFORMS;
const addressOf = (machine, name) => machine.hart.program.symbols.get(name).address;

/** What `executed` says after each of the next `count` steps. */
const described = (machine, count) =>
  Array.from({ length: count }, () => ({ outcome: machine.step(), ...machine.executed }));

test('a step describes registers, addresses, pages and operand sizes', () => {
  const { machine } = machineFor(`lui a1, 0x800; c.lw a0, 4(a1); li a2, -9; div a3, a0, a2
    fmadd.d f1, f2, f3, f4; beqz a0, .-8; jal ra, 1f; 1: ret\n.data\n.word 0, 1000`);
  expect(described(machine, 8).slice(1)).toMatchObject([
    {
      kind: Kind.Load,
      size: 2,
      rd: 10,
      rs1: 11,
      address: 0x80_0004,
      accessSize: 4,
      dataPage: 0x800,
      fetchPage: 0x10,
    },
    { kind: Kind.Alu, pc: 0x1_0006, rs1: 0, rs2: 0 },
    { kind: Kind.Div, dividendBits: 10, divisorBits: 4 },
    { kind: Kind.FloatMul, rd: 33, rs1: 34, rs2: 35, rs3: 36 },
    { kind: Kind.Branch, rd: 0, target: 0x1_000a, nextPc: 0x1_0016 },
    { kind: Kind.Jump, traits: Trait.Call },
    { kind: Kind.IndirectJump, traits: Trait.Return, nextPc: 0x1_001a },
  ]);
});

test('a read of the cycle counter waits to be told the time', () => {
  const { machine } = machineFor(`nop; rdcycle a0; rdinstret a1; add a0, a0, a1; ${LINUX_EXIT}`);
  expect(machine.run(10)).toBe(Step.NeedsCycle);
  expect([machine.instret, machine.executed.traits]).toEqual([1, Trait.ReadsCycle]);
  expect([machine.completeAt(40), machine.run(2), machine.instret]).toEqual([
    Step.Done,
    Step.Done,
    4,
  ]);
  expect([machine.run(10), machine.exitCode]).toEqual([Step.Exited, 42]);
});

test('a wrong path computes and stores, stops at a system call, and leaves no mark', () => {
  const { machine, output } = machineFor(`la s0, cell; li a0, 1
    ld a1, 0(s0); add a0, a0, a1; frflags a1; add a0, a0, a1; ${LINUX_EXIT}
  wrong: li a0, 8; sd a0, 0(s0); ld a1, 0(s0); add a1, a1, s0; lb a2, 0(a1); fdiv.d f0, f0, f0; ecall
    .data\n cell: .dword 20, 0`);
  machine.run(3);
  machine.speculate(addressOf(machine, 'wrong'));
  const steps = described(machine, 7);
  expect(steps[4].address).toBe(addressOf(machine, 'cell') + 8);
  expect([steps[6].outcome, machine.instret]).toEqual([Step.Blocked, 3]);
  machine.speculate(0);
  expect(machine.step()).toBe(Step.Blocked);
  machine.rollback();
  expect([machine.run(100), machine.exitCode, machine.instret, output]).toEqual([
    Step.Exited,
    21,
    9,
    [],
  ]);
});

test.each(['csrw mscratch, a0', 'csrr a1, mcycle', 'unimp', 'mret'])(
  'a wrong path is blocked at %s',
  (instruction) => {
    const platform = { ...htif, kind: 'addresses', console: 0x4000_0000, exit: 0x4000_0004 };
    const { machine, output } = machineFor(`lui a0, 0x40000; ${instruction}`, { platform });
    machine.speculate(machine.pc);
    expect([machine.step(), machine.step(), output]).toEqual([Step.Done, Step.Blocked, []]);
  },
);

test('a wrong path runs on past a device and a fault, and touches neither', () => {
  const platform = { ...htif, kind: 'addresses', console: 0x4000_0000, exit: 0x4000_0004 };
  const { machine, output } = machineFor(
    'lui a0, 0x40000; sb a0, 0(a0); sw a0, 4(a0); ld a0, 0(zero)',
    { platform },
  );
  machine.speculate(machine.pc);
  const passed = { outcome: Step.Done, traits: Trait.Device };
  expect(described(machine, 4).slice(1)).toMatchObject([passed, passed, passed]);
  expect([output, machine.hart.wide[10]]).toEqual([[], 0n]);
});

test('code that a wrong path has written and run is gone with it', () => {
  const { machine } = machineFor(
    `j right
  wrong: lw a1, new; sw a1, right, t0
  right: addi a0, zero, 300
  new: addi a0, zero, 309\n.data\n tohost: .dword 0`,
    { platform: htif },
  );
  machine.run(1);
  machine.speculate(addressOf(machine, 'wrong'));
  described(machine, 5);
  expect(machine.hart.wide[10]).toBe(309n);
  machine.rollback();
  machine.run(1);
  expect(machine.hart.wide[10]).toBe(300n);
});

test('rewritten code takes effect after fence.i', () => {
  const source = `li s0, 2; 1: li a0, 3; lw a1, new; sw a1, 1b, t0; fence.i; addi s0, s0, -1; bnez s0, 1b
    sd a0, tohost, t0; new: li a0, 9 \n.data\n tohost: .dword 0`;
  expect(runToEnd(source, { platform: htif }).exitCode).toBe(4);
});

test.each([
  ['czero.eqz', 0, 0],
  ['czero.eqz', 2 ** 32, 7],
  ['czero.nez', 0, 7],
  ['czero.nez', 2 ** 32, 0],
])('%s of 7 with the condition %i gives %i', (name, condition, result) => {
  expect(
    runToEnd(`li a0, 7; li a1, ${condition}; ${name} a0, a0, a1; ${LINUX_EXIT}`).exitCode,
  ).toBe(result);
});

test('cache-block operations name their line and change no data', () => {
  const { machine } =
    machineFor(`la a1, cell; cbo.clean (a1); cbo.flush (a1); cbo.inval (a1); lw a0, 0(a1)
    ${LINUX_EXIT}\n.data\n cell: .word 6`);
  const line = { kind: Kind.CacheBlock, address: 0x80_0000 };
  expect(described(machine, 5).slice(2)).toMatchObject(
    [0, Trait.DropsLine, Trait.DropsLine].map((traits) => ({ ...line, traits })),
  );
  machine.run(10);
  expect(machine.exitCode).toBe(6);
});

test('on linux, neighbouring pages share all but the last entry of their walks', () => {
  const { machine } = machineFor('nop');
  const [first, second] = [0x800, 0x801].map((page) => {
    const entries = new Int32Array(3);
    expect(machine.pageWalk(page, entries)).toBe(3);
    return [...entries];
  });
  expect(second).toEqual([first[0], first[1], first[2] + 8]);
  expect([machine.peek(0x1_0000), machine.peek(0)]).toEqual([0x13, 0]);
});

test('Sv39 translates through its tables, marks pages, and traps to the handler', () => {
  const { machine } = machineFor(
    `la t0, handler; csrw mtvec, t0; la t0, root; srli t0, t0, 12; li t1, 8 << 60; or t0, t0, t1; csrw satp, t0
    li t0, 1 << 11; csrs mstatus, t0; la t0, supervisor; csrw mepc, t0; li s0, -0x40000000 + 0x1008; mret
  supervisor: ld a0, 0(s0); sd a0, 0(s0)
  handler: csrr a1, mcause; csrr a2, mtval; ld a3, leaves + 8
    .data
  root: .dword 0, 0, 0x80000000 >> 2 | 0xcf; .org 511 * 8; .dword middle >> 2 | 1
  middle: .dword leaves >> 2 | 1; .balign 4096
  leaves: .dword 0, frame >> 2 | 3; .balign 4096
  frame: .dword 0, 77`,
    { platform: htif },
  );
  const at = (name, offset = 0) => (addressOf(machine, name) + offset) | 0;
  while (machine.pc !== at('supervisor')) machine.step();
  const [load, store] = described(machine, 2);
  const entries = new Int32Array(3);
  expect(load.address).toBe(at('frame', 8));
  expect([machine.pageWalk(load.dataPage, entries), ...entries]).toEqual([
    3,
    at('root', 511 * 8),
    at('middle'),
    at('leaves', 8),
  ]);
  expect([machine.pageWalk(load.fetchPage, entries), entries[0]]).toEqual([1, at('root', 16)]);
  expect(store).toMatchObject({ traits: Trait.Trapped, nextPc: at('handler') });
  machine.run(4);
  const accessed = BigInt(addressOf(machine, 'frame') / 4 + 0x43);
  expect([...machine.hart.wide.subarray(10, 14)]).toEqual([
    77n,
    15n,
    -0x4000_0000n + 0x1008n,
    accessed,
  ]);
});
