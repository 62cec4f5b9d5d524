import { Kind, Registers, Trait } from '../isa/kinds.ts';
import type { Marker } from './markers.ts';
import type { Player } from './player.ts';

export const LINE_BYTES = 64;

/** What a program does from the start of a warm-up to the end of its interval. */
export interface Window {
  markers: [start: Marker, end: Marker];
  /** How often either marker runs up to the start, with it, and from there up to the end. */
  passes: [warmUp: number, interval: number];
  /** By address divided by `LINE_BYTES`: what it fetches, loads or stores. */
  lines: Set<number>;
  /** By register, whether it is read or written. */
  usesRegister: Uint8Array;
  runsEntry: boolean;
}

/** Plays from the start of a warm-up to the second marker. */
export function surveyWindow(player: Player, markers: Window['markers']): Window {
  const { machine } = player;
  const { entry } = machine.hart.program;
  const [start, end] = markers;
  const window: Window = {
    markers,
    passes: [0, 0],
    lines: new Set(),
    usesRegister: new Uint8Array(Registers.Count),
    runsEntry: false,
  };
  const { lines, usesRegister } = window;
  const touch = (address: number, bytes: number): void => {
    lines.add(Math.floor(address / LINE_BYTES)).add(Math.floor((address + bytes - 1) / LINE_BYTES));
  };
  while (player.position <= end.sequence && !player.hasExited) {
    const isWarming = player.position <= start.sequence;
    player.step();
    const { kind, traits, size, rd, rs1, rs2, rs3, address, accessSize } = machine.executed;
    const pc = machine.executed.pc >>> 0;
    if (pc === start.pc || pc === end.pc) window.passes[isWarming ? 0 : 1]++;
    if (pc === entry || pc === entry + 2) window.runsEntry = true;
    usesRegister[rd] = usesRegister[rs1] = usesRegister[rs2] = usesRegister[rs3] = 1;
    touch(pc, size);
    const isAccess = kind >= Kind.Load && kind <= Kind.CacheBlock;
    if (isAccess && !(traits & (Trait.Device | Trait.Trapped))) {
      touch(address >>> 0, accessSize || 1);
    }
  }
  return window;
}
