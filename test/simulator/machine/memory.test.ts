import { expect, test } from 'vitest';
import { Memory, Page } from '../../../simulator/machine/memory.ts';

test('a memory that takes over the store of another holds nothing of it', () => {
  const ones = new Uint8Array(300 * Page.Bytes).fill(1);
  const first = new Memory();
  first.write(0x1000, ones);
  first.recycle();
  const [second, third] = [new Memory(), new Memory()];
  expect(second.bytes.buffer).toBe(first.bytes.buffer);
  expect(third.bytes.buffer).not.toBe(first.bytes.buffer);
  expect(second.bytes.includes(1)).toBe(false);
});
