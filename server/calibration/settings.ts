import { accessSync, constants, mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { statusOf } from '../files/status.ts';
import { loadTarget } from '../targets/load.ts';
import type { Target } from '../targets/target.ts';
import { builtinCandidate } from './builtin-candidate.ts';
import type { Candidate } from './candidate.ts';
import { externalCandidate } from './external-candidate.ts';

/** It leaves a minute and a half of ten for measuring before the search and diagnosing after it. */
export const DEFAULT_SECONDS = 510;

/** The options of `plumbline calibrate`, by the same names. */
export interface CalibrationSettings {
  workspace: string;
  /** The target file to write. */
  out: string;
  name?: string;
  quick?: boolean;
  repeat?: number;
  train?: string[];
  validate?: string[];
  /** Runs that hold the reference's results. */
  from?: string[];
  /** `KEY=VALUE` */
  pin?: string[];
  /** `KEY=LOW..HIGH` or `KEY=A,B,C` */
  bound?: string[];
  candidate?: string;
  engine?: 'detailed' | 'fast';
  seed?: number;
  /** Seconds. */
  time?: number;
  evaluations?: number;
}

export function candidateOf(reference: Target, settings: CalibrationSettings): Candidate {
  const { pin = [], bound = [], engine } = settings;
  const named = settings.candidate ? loadTarget(settings.candidate) : null;
  if (named?.kind === 'recording') {
    throw new InputError(`${named.name} is a recording, which has nothing to tune.`);
  }
  if (named?.kind !== 'external') {
    const pins = engine ? [`engine=${engine}`, ...pin] : pin;
    return builtinCandidate(reference, named?.parameters ?? null, pins, bound);
  }
  if (engine) throw new InputError(`${named.name} is external, and has no --engine to choose.`);
  refuseToOverwrite(named, settings.out);
  // Both sides must run the same bytes.
  const { isa, platform } = reference;
  return externalCandidate({ ...named, isa, platform }, pin, bound);
}

function refuseToOverwrite({ name }: Target, out: string): void {
  if (statusOf(out) && resolve(name) === resolve(out)) {
    throw new InputError(`--out would overwrite ${out}, which is an input. Name another file.`);
  }
}

/** Refuses now what would otherwise fail after minutes of search. */
export function checkOutput(reference: Target, out: string): void {
  refuseToOverwrite(reference, out);
  if (statusOf(out)?.isDirectory()) throw new InputError(`${out} is a folder. Give --out a file.`);
  mkdirSync(dirname(out), { recursive: true });
  accessSync(dirname(out), constants.W_OK);
}
