// Hot code compares with these all the time. esbuild inlines them only from a file with no imports.

/** The time of what has not happened. It is later than any cycle. */
export const NEVER = 0x7fff_ffff;

/** In place of a position, a number or a slot cause. */
export const NONE = -1;

/** In place of an entry of a table, or of a key. */
export const ABSENT = -1;
