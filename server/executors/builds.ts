import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI_FILE } from '../package.ts';
import { markWorkspace, writeFileAtomically } from '../store/workspace.ts';
import type { Runnable } from '../targets/programs.ts';
import { hashPath, sha256 } from './fingerprint.ts';

const HASH_LENGTH = 64;

/** Compiling a suite takes seconds, so its ELF files are cached too, each after its own hash. */
export class Builds {
  private readonly unsaved = new Map<string, Uint8Array>();

  constructor(private readonly workspace: string) {}

  of(program: Runnable): Uint8Array {
    if (program.identity === undefined) return program.build();
    const key = sha256(hashPath(CLI_FILE) + program.identity).slice(0, 32);
    const path = join(this.workspace, 'cache', 'programs', key);
    try {
      const saved = readFileSync(path);
      const elf = saved.subarray(HASH_LENGTH);
      if (saved.toString('latin1', 0, HASH_LENGTH) === sha256(elf)) return new Uint8Array(elf);
    } catch {
      // It has not been built here yet.
    }
    const elf = program.build();
    this.unsaved.set(path, elf);
    return elf;
  }

  save(): void {
    for (const [path, elf] of this.unsaved) {
      markWorkspace(this.workspace);
      writeFileAtomically(path, Buffer.concat([Buffer.from(sha256(elf)), elf]));
    }
  }
}
