export interface Statement {
  /** From 1. */
  line: number;
  /** A label with its colon, a directive or an instruction. */
  text: string;
}

const QUOTED = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^\\\n])'?/.source;
const COMMENT = new RegExp(`(${QUOTED})|#.*|//.*|/\\*[^]*?\\*/`, 'g');
const STATEMENT = new RegExp(`(?:${QUOTED}|[^;])+`, 'g');
const ARGUMENT = new RegExp(`(?:${QUOTED}|[^,])+|(?<=,)(?=,)`, 'g');
const LABEL = /^[\w.$]+:/;

/** Splits source text into statements, without comments. */
export function statementsOf(source: string): Statement[] {
  const statements: Statement[] = [];
  const bare = source.replace(COMMENT, (text, quoted) => quoted ?? text.replace(/.+/g, ' '));
  bare.split('\n').forEach((lineText, index) => {
    const line = index + 1;
    for (const part of lineText.includes(';') ? (lineText.match(STATEMENT) ?? []) : [lineText]) {
      let text = part.trim();
      for (let label = LABEL.exec(text); label; label = LABEL.exec(text)) {
        statements.push({ line, text: label[0] });
        text = text.slice(label[0].length).trimStart();
      }
      if (text) statements.push({ line, text });
    }
  });
  return statements;
}

/** The mnemonic or directive of a statement, and its arguments. */
export function splitStatement(text: string): [name: string, args: string[]] {
  const end = text.search(/\s/);
  if (end < 0) return [text.toLowerCase(), []];
  const args = text.slice(end).match(ARGUMENT) ?? [];
  return [text.slice(0, end).toLowerCase(), args.map((argument) => argument.trim())];
}
