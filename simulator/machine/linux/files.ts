import { Errno } from './errors.ts';

export interface OpenFile {
  /** Null for the console. */
  contents: Uint8Array | null;
  position: number;
}

const MAX_DESCRIPTORS = 1024;
/** The access mode, and creation and truncation as both Linux and newlib number them. */
const WRITING_FLAGS = 0x3 | 0x40 | 0x200 | 0x400;

/** One spelling for `a/b`, `./a//b` and `a/c/../b`. */
function normalized(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return (path.startsWith('/') ? '/' : '') + parts.join('/');
}

/** All the files that a process can see: read-only copies of the ones that the user named. */
export class Files {
  private readonly byPath: Map<string, Uint8Array>;
  private readonly descriptors: (OpenFile | undefined)[];

  constructor(stdin: Uint8Array, files: Record<string, Uint8Array>) {
    this.byPath = new Map(Object.entries(files).map(([path, bytes]) => [normalized(path), bytes]));
    this.descriptors = [stdin, null, null].map((contents) => ({ contents, position: 0 }));
  }

  find(path: string): OpenFile | undefined {
    const contents = this.byPath.get(normalized(path));
    return contents && { contents, position: 0 };
  }

  get(descriptor: number): OpenFile | undefined {
    return this.descriptors[descriptor];
  }

  open(path: string, flags: number): number {
    if (flags & WRITING_FLAGS) return Errno.ReadOnlyFileSystem;
    const file = this.find(path);
    return file ? this.add(file) : Errno.NoEntry;
  }

  /** Gives a file the lowest free descriptor. */
  add(file: OpenFile | undefined): number {
    if (!file) return Errno.BadDescriptor;
    const free = this.descriptors.indexOf(undefined);
    const descriptor = free < 0 ? this.descriptors.length : free;
    if (descriptor === MAX_DESCRIPTORS) return Errno.TooManyFiles;
    this.descriptors[descriptor] = file;
    return descriptor;
  }

  save(): () => void {
    const saved = this.descriptors.map((file) => ({ file, position: file?.position ?? 0 }));
    return () => {
      this.descriptors.length = 0;
      for (const { file, position } of saved) {
        this.descriptors.push(file && Object.assign(file, { position }));
      }
    };
  }

  close(descriptor: number): number {
    if (!this.get(descriptor)) return Errno.BadDescriptor;
    this.descriptors[descriptor] = undefined;
    return 0;
  }

  seek(descriptor: number, offset: number, whence: number): number {
    const file = this.get(descriptor);
    if (!file) return Errno.BadDescriptor;
    if (!file.contents) return Errno.IllegalSeek;
    const position = [0, file.position, file.contents.length][whence] + offset;
    if (!(position >= 0)) return Errno.Invalid;
    file.position = position;
    return position;
  }
}
