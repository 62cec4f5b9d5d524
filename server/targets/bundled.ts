import type { Core, GeneratedProgram } from '../../microbenchmarks/program.ts';
import { findPrograms, SUITE_NAMES, suite } from '../../microbenchmarks/suites.ts';

const catalogues = new Map<string, Map<string, GeneratedProgram>>();

/** Laying out the probes takes a tenth of a second, which a long list of names would multiply. */
function catalogueOf({ isa, platform }: Core): Map<string, GeneratedProgram> {
  const key = JSON.stringify([isa, platform]);
  const all = () => [...suite('default', { isa, platform }), ...suite('quick', { isa, platform })];
  const catalogue = catalogues.get(key) ?? new Map(all().map((program) => [program.name, program]));
  catalogues.set(key, catalogue);
  return catalogue;
}

/** The programs of a suite, program or benchmark name, each with all that decides its bytes. */
export function bundledPrograms(
  name: string,
  core: Core,
): (GeneratedProgram & { identity: string })[] {
  const isSuite = SUITE_NAMES.some((known) => known === name);
  const named = isSuite ? undefined : catalogueOf(core).get(name);
  return (named ? [named] : findPrograms(name, core)).map((program) => {
    return { ...program, identity: JSON.stringify([program.name, core.isa, core.platform]) };
  });
}

export function buildFromIdentity(identity: string): Uint8Array {
  const [name, isa, platform] = JSON.parse(identity);
  return bundledPrograms(name, { isa, platform })[0].build();
}
