/** Keeps the most recently used results of some slow work. A failure is not kept. */
export class Memo<Value> {
  private readonly values = new Map<string, Promise<Value>>();

  constructor(private readonly size: number) {}

  get(key: string, compute: () => Promise<Value>): Promise<Value> {
    const value = this.values.get(key) ?? compute();
    this.values.delete(key);
    this.values.set(key, value);
    const [oldest] = this.values.keys();
    if (this.values.size > this.size) this.values.delete(oldest);
    value.catch(() => this.values.delete(key));
    return value;
  }
}

/** Does the work at the first call, and again only after a failure. */
export function once<Value>(compute: () => Promise<Value>): () => Promise<Value> {
  const memo = new Memo<Value>(1);
  return () => memo.get('', compute);
}
