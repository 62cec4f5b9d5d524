const KEPT_CHARACTERS = 2000;
const SHOWN_LINES = 10;

/** The end of what a program printed, for the report of its failure. */
export class OutputTail {
  private text = '';

  add(text: string): void {
    this.text += text;
    if (this.text.length > 2 * KEPT_CHARACTERS) this.text = this.text.slice(-KEPT_CHARACTERS);
  }

  /** To follow a sentence. Empty where nothing was printed. */
  toString(): string {
    const lines = this.text.slice(-KEPT_CHARACTERS).split(/[\r\n]+/);
    const shown = lines.filter((line) => line.trim() !== '').slice(-SHOWN_LINES);
    if (shown.length === 0) return '';
    return ` Its output ends:\n${shown.map((line) => `  | ${line}`).join('\n')}`;
  }
}
