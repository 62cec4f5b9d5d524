/** Text is Python source already. */
export type PythonValue = number | boolean | string | PythonValue[];

const indent = (text: string) => text.replace(/^/gm, '    ');

function enclose(open: string, items: string[], close: string): string {
  const line = open + items.join(', ') + close;
  if (line.length <= 72 && !line.includes('\n')) return line;
  return `${open}\n${items.map((item) => `${indent(item)},\n`).join('')}${close}`;
}

function python(value: PythonValue): string {
  if (Array.isArray(value)) return enclose('[', value.map(python), ']');
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return String(value);
}

export const quoted = (text: string): string => JSON.stringify(text);

/** A constructor call with keyword arguments. */
export function construct(name: string, parameters: Record<string, PythonValue> = {}): string {
  const items = Object.entries(parameters).map(([key, value]) => `${key}=${python(value)}`);
  return enclose(`${name}(`, items, ')');
}
