/** The bytes that a store writes. */
interface Written {
  address: number;
  size: number;
}

/** Whether the store has all the bytes of a load. */
export function covers(store: Written, address: number, size: number): boolean {
  return store.address <= address && address + size <= store.address + store.size;
}

/** Whether the store and a load meet in a block of `2 ** shift` bytes. With 0, in a byte. */
export function meets(store: Written, address: number, size: number, shift: number): boolean {
  return (
    store.address >> shift <= (address + size - 1) >> shift &&
    address >> shift <= (store.address + store.size - 1) >> shift
  );
}
