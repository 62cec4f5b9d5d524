import { ratio } from '../compare/statistics.ts';
import type { Timed } from '../compare/types.ts';
import { hexOf } from '../compare/words.ts';
import { known, onBothSides, type Sides } from '../vocabulary/sides.ts';
import type { FunctionGap, PcGap } from './types.ts';

type Measure = 'executions' | 'cycles' | 'mispredicts' | 'misses' | 'latency';

export function pcGaps(pair: Sides<Timed>): PcGap[] {
  const profiles = known(onBothSides(pair, (side) => side.profile));
  if (!profiles) return [];
  const rows = onBothSides(
    profiles,
    ({ pc }) => new Map([...pc].map((address, row) => [address, row])),
  );
  const addresses = [...new Set([...rows.reference.keys(), ...rows.candidate.keys()])];
  return addresses
    .sort((a, b) => a - b)
    .map((address) => {
      const at = onBothSides(rows, (byAddress) => byAddress.get(address) ?? -1);
      const read = (column: Measure): Sides<number> =>
        onBothSides(profiles, (profile, side) => profile[column][at[side]] ?? 0);
      const name = (column: 'text' | 'symbol'): string =>
        profiles.candidate[column][at.candidate] || profiles.reference[column][at.reference] || '';
      const [cycles, executions] = [read('cycles'), read('executions')];
      return {
        pc: hexOf(address),
        text: name('text'),
        symbol: name('symbol'),
        ...cycles,
        cpi:
          cycles.candidate / pair.candidate.instructions -
          cycles.reference / pair.reference.instructions,
        executions,
        mispredicts: read('mispredicts'),
        misses: read('misses'),
        latency: onBothSides(read('latency'), (total, side) => ratio(total, executions[side])),
      };
    });
}

export function functionGaps(pcs: PcGap[]): FunctionGap[] {
  const bySymbol = new Map<string, FunctionGap>();
  for (const { symbol, reference, candidate, cpi } of pcs) {
    const gap = bySymbol.get(symbol) ?? { symbol, reference: 0, candidate: 0, cpi: 0 };
    gap.reference += reference;
    gap.candidate += candidate;
    gap.cpi += cpi;
    bySymbol.set(symbol, gap);
  }
  return [...bySymbol.values()].sort((a, b) => Math.abs(b.cpi) - Math.abs(a.cpi));
}
