import type { Counters, Histograms } from '../../analysis/vocabulary/run.ts';

/** Each counter's weighted sum over the parts that have it. */
export function sumCounters(parts: Counters[], weights?: number[]): Counters {
  const total: Counters = {};
  parts.forEach((counters, i) => {
    for (const name in counters) {
      const before = Object.hasOwn(total, name) ? total[name] : 0;
      total[name] = before + counters[name] * (weights?.[i] ?? 1);
    }
  });
  return total;
}

export function sumHistograms(parts: Histograms[], weights?: number[]): Histograms {
  const total: Histograms = {};
  parts.forEach((histograms, i) => {
    for (const [name, bins] of Object.entries(histograms)) {
      total[name] ??= [];
      bins.forEach((bin, n) => {
        total[name][n] = (total[name][n] ?? 0) + bin * (weights?.[i] ?? 1);
      });
    }
  });
  return total;
}

const LEVEL_WORDS =
  'avg|average|mean|gmean|stdev|rate|ratio|pct|percent|cpi|ipc|mpki|min|max|bucket|accuracy|' +
  'coverage|fanout|freq|voltage|bw|occupancies|occ|final|host|running';
const LEVEL = new RegExp(` (${LEVEL_WORDS}) | domain clock $|^ sim (insts|ops) $`);

/** Whether a raw counter adds up over time, unlike a rate, a mean or a setting. */
export function isAdditive(name: string): boolean {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2').replace(/[^a-z\d]+/gi, ' ');
  return !LEVEL.test(` ${words.toLowerCase()} `);
}

/** What does not add up is kept only where all dumps agree on it. */
export function sumRaw(parts: Counters[]): Counters {
  if (parts.length === 1) return parts[0];
  const total = sumCounters(parts);
  for (const name in total) {
    if (isAdditive(name)) continue;
    if (parts.every((part) => part[name] === parts[0][name])) total[name] = parts[0][name];
    else delete total[name];
  }
  return total;
}
