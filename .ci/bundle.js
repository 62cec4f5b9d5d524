// Bundles the commands, the API and the workers into dist.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

// Packages that most commands need are development dependencies, and so go into the bundle: read
// from their hundreds of files, they would take longer to load than a cached run takes in all.
const { metafile } = buildSync({
  entryPoints: {
    plumbline: 'server/cli/main.ts',
    api: 'server/api.ts',
    worker: 'server/executors/worker.ts',
    'array-task': 'server/executors/slurm/array-task.ts',
    diagnosis: 'server/review/diagnosis-worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  // This inlines the constants that the engines compare with.
  minifySyntax: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies),
  // Some of those packages are CommonJS, and require Node's own modules.
  banner: {
    js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);",
  },
  metafile: true,
});

const bundled = new Set(
  Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  ),
);
const licences = [...bundled].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  const name = folder.split('node_modules/').at(-1);
  return `## ${name}\n\n${readFileSync(join(folder, file), 'utf8').trim()}\n`;
});
writeFileSync('dist/licenses.md', `# Licences of the bundled packages\n\n${licences.join('\n')}`);
