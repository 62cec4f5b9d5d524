/** Error numbers, negated as a system call returns them. */
export const enum Errno {
  NoEntry = -2,
  BadDescriptor = -9,
  NoMemory = -12,
  Fault = -14,
  Invalid = -22,
  TooManyFiles = -24,
  NotATerminal = -25,
  IllegalSeek = -29,
  ReadOnlyFileSystem = -30,
  NoSystemCall = -38,
}
