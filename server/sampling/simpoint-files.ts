import { InputError } from '../../analysis/vocabulary/errors.ts';
import type { BlockVector, Point } from '../../analysis/vocabulary/sampling.ts';
import { readTextFile } from '../files/text.ts';
import { byCluster } from '../importers/simpoint/weights.ts';
import { Source } from '../importers/source.ts';

const VECTOR_LINE = /^T(\s*:\d{1,15}:\d{1,15})*$/;

export const vectorsText = (vectors: BlockVector[]): string =>
  vectors
    .map((vector) => `T${Array.from(vector, ([block, count]) => `:${block}:${count} `).join('')}\n`)
    .join('');

/** The two files that name a clustering's points: each line has a value and a cluster. */
export const pointFiles = (stem: string, points: Point[]): Record<string, string> => ({
  [`${stem}.simpoints`]: points.map(({ interval }, cluster) => `${interval} ${cluster}\n`).join(''),
  [`${stem}.weights`]: points.map(({ weight }, cluster) => `${weight} ${cluster}\n`).join(''),
});

async function naming<Value>(path: string, read: () => Value | Promise<Value>): Promise<Value> {
  try {
    return await read();
  } catch (error) {
    const isUnnamed = error instanceof InputError && !error.message.includes(path);
    throw isUnnamed ? new InputError(`${path}: ${error.message}`) : error;
  }
}

/** Reads SimPoint's vectors, compressed or not. Valgrind and gem5 add lines that do not start with T. */
export function readVectors(path: string): Promise<BlockVector[]> {
  return naming(path, async () => {
    const vectors: BlockVector[] = [];
    let number = 0;
    await new Source(path).eachLine((text) => {
      const line = text.trim();
      number++;
      if (!line.startsWith('T')) return;
      if (!VECTOR_LINE.test(line)) {
        throw new InputError(`line ${number} is not "T" and pairs like ":block:count".`);
      }
      vectors.push(
        new Map(
          Array.from(line.matchAll(/:(\d+):(\d+)/g), ([, block, count]) => [
            Number(block),
            Number(count),
          ]),
        ),
      );
    });
    if (!vectors.some((vector) => vector.size > 0)) {
      throw new InputError('it is neither an ELF file nor basic-block vectors.');
    }
    return vectors;
  });
}

export async function readPoints(pointsPath: string, weightsPath: string): Promise<Point[]> {
  const read = (path: string) => naming(path, () => byCluster(readTextFile(path)));
  const [intervals, weights] = [await read(pointsPath), await read(weightsPath)];
  return Array.from(intervals, ([cluster, interval]) => {
    const weight = weights.get(cluster);
    if (!Number.isInteger(interval)) {
      throw new InputError(
        `${pointsPath}: ${interval} is no interval's number. Are the two files swapped?`,
      );
    }
    if (weight === undefined) {
      throw new InputError(`${weightsPath} has no weight for cluster ${cluster} of ${pointsPath}.`);
    }
    return { interval, weight };
  });
}
