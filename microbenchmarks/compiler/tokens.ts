import { TYPE_NAMES, type Type } from './syntax.ts';

const TOKEN = /\/\/.*|\w+|'.'|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S/g;

/** A cursor over the tokens of a source text. */
export class Tokens {
  private readonly tokens: string[];
  private position = 0;

  constructor(source: string) {
    this.tokens = (source.match(TOKEN) ?? []).filter((token) => !token.startsWith('//'));
  }

  /** Empty at the end of the text. */
  peek(): string {
    return this.tokens[this.position] ?? '';
  }

  next(): string {
    if (!this.peek()) this.fail('more text');
    return this.tokens[this.position++];
  }

  accept(token: string): boolean {
    if (this.peek() !== token) return false;
    this.position++;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.fail(`"${token}"`);
  }

  atType(): boolean {
    return TYPE_NAMES.includes(this.peek());
  }

  /** Adds the stars that follow to a type. */
  pointersTo(base: Type): Type {
    return this.accept('*') ? this.pointersTo(`${base}*`) : base;
  }

  /** Reads items separated by commas, and then the closing token. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.accept(close)) {
      if (items.length > 0) this.expect(',');
      items.push(item());
    }
    return items;
  }

  fail(wanted: string): never {
    const before = this.tokens.slice(Math.max(0, this.position - 8), this.position).join(' ');
    throw new SyntaxError(`Expected ${wanted} after "${before}".`);
  }
}
