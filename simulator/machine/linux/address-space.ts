import { Access } from '../environment.ts';
import type { Hart } from '../hart.ts';
import { Page, pageOf } from '../memory.ts';
import { Errno } from './errors.ts';

export const STACK_TOP = 0xe000_0000;
export const STACK_BYTES = 48 * 2 ** 20;
const LOWEST_PAGE = 1;

/** Pages from `first` up to but not including `end`. */
interface Region {
  first: number;
  end: number;
  writable: boolean;
}

const pagesFor = (bytes: number) => Math.ceil(bytes / Page.Bytes);

/** Which pages a process has: its segments, its heap, its mappings and its stack. */
export class AddressSpace {
  private readonly fixed: Region[];
  private readonly heap: Region;
  private mappings: Region[] = [];
  private programBreak: number;

  constructor(private readonly hart: Hart) {
    const segments = hart.program.segments.map(({ address, size, writable }) => ({
      first: pageOf(address),
      end: pagesFor(address + size),
      writable,
    }));
    const heapStart = Math.max(...segments.map(({ end }) => end));
    this.heap = { first: heapStart, end: heapStart, writable: true };
    this.programBreak = heapStart * Page.Bytes;
    const stack = {
      first: pageOf(STACK_TOP - STACK_BYTES),
      end: pageOf(STACK_TOP),
      writable: true,
    };
    this.fixed = [...segments, this.heap, stack];
  }

  allows(page: number, access: Access): boolean {
    const holds = ({ first, end, writable }: Region) =>
      page >= first && page < end && (writable || access !== Access.Store);
    return this.fixed.some(holds) || this.mappings.some(holds);
  }

  allowsAll(address: number, bytes: number, access: Access): boolean {
    for (let page = pageOf(address); bytes > 0 && page < pagesFor(address + bytes); page++) {
      if (!this.allows(page, access)) return false;
    }
    return true;
  }

  /** `brk`: returns the break, moved if it could be. */
  moveBreak(address: number): number {
    const { heap } = this;
    const end = pagesFor(address);
    const above = [...this.fixed, ...this.mappings].filter(
      (region) => region !== heap && region.first >= heap.end,
    );
    const limit = Math.min(heap.first + pageOf(STACK_TOP), ...above.map(({ first }) => first));
    if (address < heap.first * Page.Bytes || end > limit) return this.programBreak;
    this.release(end, heap.end);
    heap.end = end;
    this.programBreak = address;
    return address;
  }

  /** The address of fresh zeroed pages: at `fixedAt`, or else in the highest gap below the stack. */
  map(bytes: number, fixedAt: number | null): number {
    const count = pagesFor(bytes);
    if (count === 0) return Errno.Invalid;
    let end = fixedAt === null ? pageOf(STACK_TOP) : pageOf(fixedAt) + count;
    if (fixedAt === null) {
      for (const region of [...this.fixed, ...this.mappings].sort((a, b) => b.end - a.end)) {
        if (region.end > end - count && region.first < end) end = region.first;
      }
    }
    if (end - count < LOWEST_PAGE || end > pageOf(STACK_TOP)) return Errno.NoMemory;
    if (fixedAt !== null) this.unmap(fixedAt, bytes);
    this.mappings.push({ first: end - count, end, writable: true });
    return (end - count) * Page.Bytes;
  }

  unmap(address: number, bytes: number): number {
    const first = pageOf(address);
    const end = pagesFor(address + bytes);
    this.mappings = this.mappings.flatMap((region) => {
      this.release(Math.max(first, region.first), Math.min(end, region.end));
      const below = { ...region, end: Math.min(region.end, first) };
      const above = { ...region, first: Math.max(region.first, end) };
      return [below, above].filter((part) => part.first < part.end);
    });
    return 0;
  }

  save(): () => void {
    const { programBreak } = this;
    const [{ end }, mappings] = [this.heap, [...this.mappings]];
    return () => {
      this.programBreak = programBreak;
      this.heap.end = end;
      this.mappings = [...mappings];
    };
  }

  private release(first: number, end: number): void {
    if (first >= end) return;
    for (let page = first; page < end; page++) this.hart.memory.release(page);
    this.hart.mmu.flush();
  }
}
