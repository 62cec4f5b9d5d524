/** A circular stack of return addresses: too many calls overwrite the oldest. */
export class ReturnStack {
  private readonly addresses: Int32Array;
  private top = 0;

  constructor(entries: number) {
    this.addresses = new Int32Array(entries);
  }

  peek(): number {
    return this.addresses[this.top];
  }

  push(address: number): void {
    this.top = (this.top + 1) % this.addresses.length;
    this.addresses[this.top] = address;
  }

  pop(): void {
    this.top = (this.top || this.addresses.length) - 1;
  }
}
