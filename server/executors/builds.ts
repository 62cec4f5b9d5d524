import { readFileSync } from 'node:fs';
import { hashPath, sha256 } from '../files/hash.ts';
import { CLI_FILE } from '../package.ts';
import { cachePath, saveInCache } from '../store/cache-folder.ts';
import type { Runnable } from '../targets/programs.ts';
import { inWorker } from './pool.ts';

const HASH_LENGTH = 64;
/** Fewer programs are built sooner than a worker starts. */
const WORTH_WORKERS = 16;

const keyOf = (identity: string): string => sha256(hashPath(CLI_FILE) + identity).slice(0, 32);

/** Compiling a suite takes seconds, so it is done on all cores, and its ELF files are cached too. */
export class Builds {
  /** By identity. */
  private readonly built = new Map<string, Uint8Array>();
  private unsaved: string[] = [];

  constructor(private readonly workspace: string) {}

  async prepare(programs: Runnable[], threads: number): Promise<void> {
    const identities = new Set(programs.flatMap(({ identity }) => identity ?? []));
    this.unsaved = [...identities].filter((identity) => !this.restore(identity));
    if (threads === 1 || this.unsaved.length < WORTH_WORKERS) return;
    const builds = this.unsaved.map(async (identity) => {
      this.built.set(identity, await inWorker('build', identity, threads));
    });
    // One that fails is tried again by `of`, for the sake of its error.
    await Promise.allSettled(builds);
  }

  of(program: Runnable): Uint8Array {
    const { identity } = program;
    if (identity === undefined) return program.build();
    const elf = this.built.get(identity) ?? program.build();
    this.built.set(identity, elf);
    return elf;
  }

  /** Each file begins with the hash of the rest. */
  save(): void {
    for (const identity of this.unsaved) {
      const elf = this.built.get(identity);
      if (!elf) continue;
      const signed = Buffer.concat([Buffer.from(sha256(elf)), elf]);
      saveInCache(this.workspace, 'programs', keyOf(identity), signed);
    }
  }

  private restore(identity: string): boolean {
    try {
      const saved = readFileSync(cachePath(this.workspace, 'programs', keyOf(identity)));
      const elf = new Uint8Array(saved.subarray(HASH_LENGTH));
      if (saved.toString('latin1', 0, HASH_LENGTH) === sha256(elf)) this.built.set(identity, elf);
    } catch {
      // It has not been built here yet.
    }
    return this.built.has(identity);
  }
}
