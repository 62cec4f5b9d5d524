export const errorCode = (error: unknown): string | undefined =>
  (error as NodeJS.ErrnoException | null)?.code;

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  ENOTDIR: 'there is no such file or folder. Check the path.',
  EACCES: 'you may not read it. Check its permissions.',
  EISDIR: 'it is a folder. Name a file.',
};

/** Why a file could not be read, as the end of a sentence that begins with its path. */
export function causeOf(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return FILE_ERRORS[code] ?? message;
}

/** DuckDB's errors have no code, so the system's words are matched too. */
export const DISK_FULL = /ENOSPC|EDQUOT|EFBIG|No space left|quota exceeded|File too large/;

const REMEDIES: [cause: RegExp, remedy: string][] = [
  [DISK_FULL, 'Free some disk space.'],
  [/EACCES|EPERM|EROFS|Permission denied/, 'Check its permissions, or choose another path.'],
  [/^(E[A-Z]+:|IO Error)/, 'Check the path.'],
];

/** A message of the file system with what to do about it; null for any other message. */
export function withRemedy(message: string): string | null {
  const remedy = REMEDIES.find(([cause]) => cause.test(message))?.[1];
  return remedy ? `${message}. ${remedy}` : null;
}
