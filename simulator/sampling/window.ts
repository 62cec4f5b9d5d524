import { InputError } from '../../analysis/vocabulary/errors.ts';
import { Kind, Registers, Trait } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Player } from './player.ts';

export const LINE_BYTES = 64;
/** What passing a marker adds: a jump there, a subtraction, a branch and a jump back. */
export const MARKER_INSTRUCTIONS = 4;
const AUIPC = 0x17;
/** Moving an edge by a whole interval is taken to be as bad as this share of extra instructions. */
const COST_OF_MOVING = 0.05;

/** An instruction that a checkpoint replaces with a jump, to count how often it runs. */
export interface Marker {
  pc: number;
  encoding: number;
  /** The sequence number of the execution that is an edge of the interval. */
  sequence: number;
}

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

/** It has room for a jump, and does the same at any address. */
const canMove = ({ size, kind, encoding, traits }: Executed): boolean =>
  size === 4 && (kind === Kind.Alu || (kind >= Kind.Mul && kind <= Kind.Store)) && (encoding & 0x7f) !== AUIPC && !(traits & Trait.Trapped);

const increment = (counts: Map<number, number>, key: number): unknown => counts.set(key, (counts.get(key) ?? 0) + 1);

/**
 * Plays from the start of a warm-up, and picks two instructions near the interval's edges that run
 * as seldom as possible. No edge moves by more than a third of the interval, nor beyond `limit`.
 */
export function surveyWindow(player: Player, start: number, end: number, limit: number): Window {
  const { machine } = player;
  const slack = Math.floor((end - start) / 3);
  const first = Math.max(player.position, start - slack);
  const last = Math.min(limit, end + slack);
  const pcs = new Uint32Array(last - first);
  const [before, within, movable] = [0, 1, 2].map(() => new Map<number, number>());
  const lines = new Set<number>();
  const usesRegister = new Uint8Array(Registers.Count);
  while (player.position < last && !player.hasExited) {
    const sequence = player.position;
    player.step();
    const { executed } = machine;
    const pc = executed.pc >>> 0;
    if (sequence >= first) pcs[sequence - first] = pc;
    increment(sequence < first ? before : within, pc);
    if (sequence >= first && canMove(executed)) movable.set(pc, executed.encoding);
    for (const register of [executed.rd, executed.rs1, executed.rs2, executed.rs3]) usesRegister[register] = 1;
    const touch = (address: number, bytes: number): unknown =>
      lines.add(Math.floor(address / LINE_BYTES)).add(Math.floor((address + bytes - 1) / LINE_BYTES));
    touch(pc, executed.size);
    const isAccess = executed.kind >= Kind.Load && executed.kind <= Kind.CacheBlock;
    if (isAccess && !(executed.traits & (Trait.Device | Trait.Trapped))) touch(executed.address >>> 0, executed.accessSize || 1);
  }

  const markerNear = (edge: number): Marker => {
    let [best, least] = [-1, Infinity];
    for (let sequence = Math.max(first, edge - slack - 1); sequence < Math.min(last, edge + slack); sequence++) {
      const pc = pcs[sequence - first];
      const cost = MARKER_INSTRUCTIONS * (within.get(pc) ?? 0) + COST_OF_MOVING * Math.abs(sequence - edge);
      if (cost < least && movable.has(pc)) [best, least] = [sequence, cost];
    }
    if (best < 0) throw new InputError(`Near instruction ${edge} none is four bytes long and can be moved, so the interval cannot be marked. Raise --interval.`);
    return { pc: pcs[best - first], encoding: Number(movable.get(pcs[best - first])), sequence: best };
  };
  const markers: Window['markers'] = [markerNear(start), markerNear(end)];
  const marked = new Set(markers.map(({ pc }) => pc));
  const [opens, closes] = markers.map(({ sequence }) => sequence - first + 1);
  const passesIn = (from: number, to: number): number => pcs.subarray(from, to).filter((pc) => marked.has(pc)).length;
  const earlier = [...marked].reduce((sum, pc) => sum + (before.get(pc) ?? 0), 0);
  const { entry } = machine.hart.program;
  const runsEntry = [entry, entry + 2].some((pc) => before.has(pc) || within.has(pc));
  return { markers, passes: [earlier + passesIn(0, opens), passesIn(opens, closes)], lines, usesRegister, runsEntry };
}
