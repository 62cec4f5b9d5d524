/** One `@bench` line, as a program prints it. */
export interface BenchLine {
  benchmark: string;
  cycles: number;
  /** Null where the line has none, or has 0: the core has no instruction counter. */
  instructions: number | null;
  checksum: string | null;
  counters: Record<string, number>;
}

/** Reads the `@bench` record in a line of console output; null where it has no complete one. */
export function parseBenchLine(line: string): BenchLine | null {
  const start = line.search(/@bench\s/i);
  if (start < 0) return null;
  const [, benchmark, ...fields] = line.slice(start).trim().split(/\s+/);
  const values = new Map<string, number>();
  let checksum: string | null = null;
  for (const field of fields) {
    const [name, value = ''] = field.split('=');
    const folded = name.toLowerCase();
    if (folded === 'checksum' && /^(0x)?[0-9a-f]+$/i.test(value)) {
      checksum = value.toLowerCase().replace('0x', '');
    } else if (/^\d+(\.\d+)?$/.test(value)) {
      values.set(folded === 'cycles' || folded === 'instructions' ? folded : name, Number(value));
    }
  }
  const cycles = values.get('cycles');
  if (cycles === undefined) return null;
  const instructions = values.get('instructions') || null;
  values.delete('cycles');
  values.delete('instructions');
  return { benchmark, cycles, instructions, checksum, counters: Object.fromEntries(values) };
}
