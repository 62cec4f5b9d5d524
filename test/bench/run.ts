// `npm run bench [NAME…]` bundles and runs each test/bench/NAME.bench.ts, in a process of its own.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { buildSync } from 'esbuild';

const SUFFIX = '.bench.ts';
const known = readdirSync('test/bench')
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));

// The names come first. What follows them is for the benchmarks themselves.
const args = process.argv.slice(2);
const { tokens } = parseArgs({ args, strict: false, tokens: true });
const split = tokens.find(({ kind }) => kind !== 'positional')?.index ?? args.length;
const names = split > 0 ? args.slice(0, split) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from ${known.join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of names) {
  const outfile = join('dist', 'bench', `${name}.js`);
  buildSync({
    entryPoints: [join('test', 'bench', name + SUFFIX)],
    outfile,
    bundle: true,
    minifySyntax: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
  });
  console.log(`\n== ${name} ==`);
  const { status } = spawnSync(process.execPath, [outfile, ...args.slice(split)], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
