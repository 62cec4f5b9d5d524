import type { Image } from '../isa/image.ts';

interface Routine {
  name: string;
  start: number;
  end: number;
}

const routinesByImage = new WeakMap<Image, Routine[]>();

/** Functions, and the labels in code that no function covers, by address. */
function routinesOf({ symbols, segments }: Image): Routine[] {
  const inOrder = [...symbols].sort(
    ([, a], [, b]) =>
      a.address - b.address || b.size - a.size || Number(b.global) - Number(a.global),
  );
  const routines: Routine[] = [];
  let coveredTo = 0;
  for (const [name, { address: start, size, kind }] of inOrder) {
    if (kind === 'object' || kind === 'constant' || start < coveredTo) continue;
    const code = segments.find(
      (s) => s.executable && start >= s.address && start < s.address + s.size,
    );
    if (!code) continue;
    routines.push({ name, start, end: size > 0 ? start + size : code.address + code.size });
    coveredTo = start + Math.max(size, 1);
  }
  return routines;
}

/** The name of the function that holds a (non-negative) address. */
export function symbolAt(program: Image, address: number): string | null {
  const routines = routinesByImage.get(program) ?? routinesOf(program);
  routinesByImage.set(program, routines);
  let [low, high] = [0, routines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (routines[middle].start <= address) low = middle + 1;
    else high = middle;
  }
  return low > 0 && address < routines[low - 1].end ? routines[low - 1].name : null;
}
