import type { Trace } from '../../analysis/vocabulary/tables.ts';
import { Unit } from '../components/units.ts';
import type { Parameters } from '../parameters/schema.ts';

/** The share of the ROB that a wrong path can get before some other queue fills. */
const USUAL_ROOM = 0.75;
const DIVISION = /^(f?)(div|rem|sqrt)/;

/** A mispredicted branch or a load that passed its store, and the wrong path until the redirect. */
export interface Flush {
  /** The instruction whose result redirects fetch. */
  by: number;
  /** Instructions that were dispatched in vain, within so many cycles. */
  undone: number;
  cycles: number;
  /** How many more each further cycle would bring, and the most that would fit. */
  rate: number;
  room: number;
  /** Its divisions keep their units beyond the flush. Each issued so long before `by` was done. */
  divisions: { unit: Unit; lead: number }[];
}

/** Reads the wrong path between two committed rows. Where a trace has none, `usualRate` stands in. */
export function wrongPathOf(
  { fetch, dispatch, complete }: Trace,
  before: number,
  after: number,
  p: Parameters,
  usualRate: number,
): Omit<Flush, 'by' | 'divisions'> {
  const room = USUAL_ROOM * p['core.robSize'];
  if (after === before + 1) return { undone: 0, cycles: 0, rate: usualRate, room };
  const redirectAt = complete[before] + p['core.resolveDepth'];
  let [fetched, undone] = [0, 0];
  for (let row = before + 1; row < after; row++) {
    if (fetch[row] >= 0) fetched++;
    if (dispatch[row] >= 0) undone++;
  }
  const cycles = redirectAt - dispatch[before];
  const lastDispatch = dispatch[before + undone];
  // It had stopped before the redirect: at a full queue, or at something that it could not fetch.
  if (lastDispatch < redirectAt - p['core.frontendDepth']) {
    return { undone, cycles: lastDispatch - dispatch[before], rate: usualRate, room: undone };
  }
  const rate = Math.min(p['core.dispatchWidth'], fetched / Math.max(1, redirectAt - fetch[before]));
  return { undone, cycles, rate, room: Math.max(undone, room) };
}

/** The divisions that issued on the wrong path between two committed rows. */
export function divisionsOf(
  { issue, complete, text }: Trace,
  before: number,
  after: number,
): Flush['divisions'] {
  const divisions: Flush['divisions'] = [];
  for (let row = before + 1; row < after; row++) {
    const mnemonic = issue[row] >= 0 ? DIVISION.exec(text[row]) : null;
    if (mnemonic)
      divisions.push({
        unit: mnemonic[1] ? Unit.FloatDiv : Unit.Div,
        lead: complete[before] - issue[row],
      });
  }
  return divisions;
}

/** The instructions to undo after a wrong path that lasts so many cycles. */
export function undoneAfter({ undone, cycles, rate, room }: Flush, lasted: number): number {
  return Math.max(0, Math.min(room, Math.round(undone + rate * (lasted - cycles))));
}
