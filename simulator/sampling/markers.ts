import { InputError } from '../../analysis/vocabulary/errors.ts';
import { Kind, Trait } from '../isa/kinds.ts';
import type { Executed } from '../machine/executed.ts';
import type { Player } from './player.ts';

/** What passing a marker adds: a jump there, a subtraction, a branch and a jump back. */
export const MARKER_INSTRUCTIONS = 4;
const AUIPC = 0x17;
/** Moving an edge by one interval is taken to be as bad as this share of extra instructions. */
const COST_OF_MOVING = 0.0025;
const REACH_IN_INTERVALS = 64;
const LONGEST_REACH = 8e6;

/** An instruction that a checkpoint replaces with a jump, to count how often it runs. */
export interface Marker {
  pc: number;
  encoding: number;
  /** The sequence number of the execution that is an edge of the interval. */
  sequence: number;
}

/** How far outwards the edge of an interval may move, to get out of a tight loop. */
export const reachOf = (length: number): number =>
  Math.min(LONGEST_REACH, REACH_IN_INTERVALS * length);

/** It has room for a jump, and does the same at any address. */
function canMove({ size, kind, encoding, traits }: Executed): boolean {
  const isPlain = kind === Kind.Alu || (kind >= Kind.Mul && kind <= Kind.Store);
  return isPlain && size === 4 && (encoding & 0x7f) !== AUIPC && !(traits & Trait.Trapped);
}

/**
 * Picks an instruction near each edge of an interval that runs seldom within it. They lie between
 * the player's position and `limit`. Moving outwards ends at the first code that is new, so an edge
 * never moves into another phase.
 */
export function findMarkers(
  player: Player,
  start: number,
  end: number,
  limit: number,
): [start: Marker, end: Marker] {
  const first = player.position;
  const last = Math.min(limit, end + reachOf(end - start));
  const pcs = new Uint32Array(last - first);
  /** 0 for what cannot be moved. */
  const encodings = new Int32Array(last - first);
  while (player.position < last && !player.hasExited) {
    const at = player.position - first;
    player.step();
    const { executed } = player.machine;
    pcs[at] = executed.pc;
    encodings[at] = canMove(executed) ? executed.encoding : 0;
  }
  const length = end - start;
  const within = new Map<number, number>();
  for (const pc of pcs.subarray(start - first, end - first)) {
    within.set(pc, (within.get(pc) ?? 0) + 1);
  }

  const markerNear = (edge: number, outwards: 1 | -1): Marker => {
    const counts = new Map(within);
    let [best, least] = [-1, Infinity];
    // The first and the last interval of a benchmark have no outside.
    for (
      let distance = -Math.floor(length / 3);
      COST_OF_MOVING * distance < least * length;
      distance++
    ) {
      const at = edge + outwards * distance - first;
      if (at < 0 || at >= pcs.length) break;
      const count = (counts.get(pcs[at]) ?? 0) + (distance > 0 ? 1 : 0);
      counts.set(pcs[at], count);
      const cost =
        (MARKER_INSTRUCTIONS * count) / (length + Math.max(0, distance)) +
        (COST_OF_MOVING * Math.abs(distance)) / length;
      if (encodings[at] !== 0 && cost < least) [best, least] = [at, cost];
    }
    if (best < 0) {
      throw new InputError(
        `No instruction near ${edge} is four bytes long and can be moved, so nothing can mark that edge.`,
      );
    }
    return { pc: pcs[best], encoding: encodings[best], sequence: first + best };
  };
  return [markerNear(start, -1), markerNear(end - 1, 1)];
}
