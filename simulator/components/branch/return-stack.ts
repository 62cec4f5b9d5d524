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

  /** Returns the address that it overwrites. */
  push(address: number): number {
    this.undoPop();
    const overwritten = this.peek();
    this.addresses[this.top] = address;
    return overwritten;
  }

  undoPush(overwritten: number): void {
    this.addresses[this.top] = overwritten;
    this.pop();
  }

  undoPop(): void {
    this.top = this.top + 1 === this.addresses.length ? 0 : this.top + 1;
  }

  pop(): void {
    this.top = (this.top || this.addresses.length) - 1;
  }
}
