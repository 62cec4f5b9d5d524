export const codesOf = (characters: string): number[] =>
  [...characters].map((one) => one.charCodeAt(0));

export const [TAB, LINE_FEED, SPACE] = codesOf('\t\n ');
const [MINUS, ZERO, NINE] = codesOf('-09');

/** Reads fields in place, since splitting each line would take most of the time. */
export class Cursor {
  text = '';
  at = 0;

  /** NaN where the field is no whole number. */
  integer(): number {
    const { text } = this;
    let at = this.skipBlanks();
    const sign = text.charCodeAt(at) === MINUS ? -1 : 1;
    if (sign < 0) at++;
    const start = at;
    let value = 0;
    let code = text.charCodeAt(at);
    for (; code >= ZERO && code <= NINE; code = text.charCodeAt(++at)) {
      value = value * 10 + code - ZERO;
    }
    this.at = at;
    return at > start && at - start < 16 && code <= SPACE ? sign * value : Number.NaN;
  }

  word(): string {
    const start = this.skipBlanks();
    while (this.text.charCodeAt(this.at) > SPACE) this.at++;
    return this.text.slice(start, this.at);
  }

  /** What follows the next separator. */
  rest(): string {
    if (this.text.charCodeAt(this.at) !== LINE_FEED) this.at++;
    const start = this.at;
    this.at = this.text.indexOf('\n', start);
    return this.text.slice(start, this.at);
  }

  private skipBlanks(): number {
    let code = this.text.charCodeAt(this.at);
    while (code === TAB || code === SPACE) code = this.text.charCodeAt(++this.at);
    return this.at;
  }
}
