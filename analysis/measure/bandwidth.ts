import { TURNS } from './protocol.ts';
import type { Sheet } from './sheet.ts';
import type { Times } from './times.ts';

/** The curves of the working sets, and the bandwidth of each level. */
export function readBandwidth(times: Times, sheet: Sheet): void {
  const labels = {
    chase: 'dependent loads',
    gather: 'independent loads',
    scatter: 'stores',
    update: 'dependent loads and stores',
  };
  for (const [family, label] of Object.entries(labels)) {
    const points = times.family(family).map(({ x, cycles }) => ({ x, y: cycles / TURNS.memory }));
    sheet.plot(label, 'working set (bytes)', 'cycles for each line', points);
  }
  const gathers = times.family('gather');
  let above = 0;
  for (const level of ['l1d', 'l2', 'l3', 'memory']) {
    const size = level === 'memory' ? Number.POSITIVE_INFINITY : sheet.number(`${level}.size`);
    if (size === null) return;
    const point = gathers.find(({ x }) => x >= (level === 'memory' ? 4 : 2) * above && x <= size);
    if (point && size > 0 && above > 0)
      sheet.observe(`independent loads from ${level}`, point.cycles / TURNS.memory, 'cycles each');
    above = Math.max(above, size);
  }
}
