/** Such as "1 dump" or "1,200 dumps". */
export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en-US')} ${noun}${number === 1 ? '' : 's'}`;
}

/** Such as "a, b and c", or "a, b, c and 7 more". */
export function listOf(items: readonly (string | number)[], most = 4): string {
  const shown =
    items.length > most
      ? [...items.slice(0, most - 1), `${(items.length - most + 1).toLocaleString('en-US')} more`]
      : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join();
}

/** A piece of a user's file, short and printable enough for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
