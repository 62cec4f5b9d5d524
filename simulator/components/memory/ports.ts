const CYCLES = 1 << 10;

/** The ports and banks of a cache: so many accesses begin each cycle, and one in each bank. */
export class Ports {
  private readonly cycle = new Int32Array(CYCLES).fill(-1);
  private readonly used = new Int32Array(CYCLES);
  private readonly busyBanks = new Int32Array(CYCLES);

  constructor(
    private readonly ports: number,
    private readonly banks: number,
    private readonly bankShift: number,
  ) {}

  /** The first cycle from `now` on in which the access can begin. */
  book(address: number, now: number): number {
    const bank = this.banks > 1 ? 1 << ((address >>> this.bankShift) & (this.banks - 1)) : 0;
    for (let cycle = now; ; cycle++) {
      const at = cycle & (CYCLES - 1);
      if (this.cycle[at] !== cycle) {
        this.cycle[at] = cycle;
        this.used[at] = 0;
        this.busyBanks[at] = 0;
      }
      const hasPort = this.ports === 0 || this.used[at] < this.ports;
      if (hasPort && (this.busyBanks[at] & bank) === 0) {
        this.used[at]++;
        this.busyBanks[at] |= bank;
        return cycle;
      }
    }
  }
}
