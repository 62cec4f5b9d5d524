/** Rounded, with commas between thousands. `toLocaleString` would first load its locale data. */
export const grouped = (value: number): string =>
  String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');

/** Such as "1 dump" or "1,200 dumps". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** Such as "a, b and c", or "a, b, c and 7 more". */
export function listOf(items: readonly (string | number)[], most = 4): string {
  const shown =
    items.length > most
      ? [...items.slice(0, most - 1), `${grouped(items.length - most + 1)} more`]
      : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join();
}

/** A piece of a user's file, short and printable enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
