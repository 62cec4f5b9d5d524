import { sum } from '../../../analysis/compare/statistics.ts';
import { type Format, found } from '../format.ts';
import { MAX_LINE_BYTES } from '../limits.ts';

/** SimPoint's basic-block vectors: a profile that has each interval's instructions, and no time. */
export const blockVectors: Format = {
  name: 'bbv',
  signature: /^T:\d+:\d+ /m,
  isCompanion: true,

  async read({ source, note }) {
    const blocks = new Set<number>();
    const lengths: number[] = [];
    await source.eachLine((line) => {
      if (!line.startsWith('T:')) return;
      let length = 0;
      for (const [, block, instructions] of line.matchAll(/:(\d{1,15}):(\d{1,15})/g)) {
        blocks.add(Number(block));
        length += Number(instructions);
      }
      lengths.push(length);
    }, MAX_LINE_BYTES);
    note('Basic-block vectors count instructions and no cycles; each interval is a segment.');
    return [
      found({
        instructions: sum(lengths),
        counters: { 'bbv.intervals': lengths.length, 'bbv.blocks': blocks.size },
        segments: lengths.map((instructions, i) => ({
          core: 0,
          dump: i + 1,
          cycles: null,
          instructions,
          counters: {},
        })),
      }),
    ];
  },
};
