import type { Component } from '../../analysis/vocabulary/components.ts';
import { PRESETS } from '../parameters/presets.ts';
import { resolveParameters } from '../parameters/resolve.ts';
import type { Parameters } from '../parameters/schema.ts';

export type Patch = Partial<Parameters>;

/** A bug is a setting: the candidate is the reference with a patch. */
export interface Bug {
  name: string;
  /** The parts to go and fix: one for each mistake in the patch. */
  components: Component[];
  preset: string;
  /** What both sides change in the preset, so that the bug can show. */
  setting?: Patch;
  patch: Patch;
}

export function referenceOf({ preset, setting = {} }: Pick<Bug, 'preset' | 'setting'>): Parameters {
  return resolveParameters(PRESETS[preset].parameters, setting);
}

export function candidateOf(bug: Bug): Parameters {
  return resolveParameters(referenceOf(bug), bug.patch);
}
