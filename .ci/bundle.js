// Bundles the commands, the API and the workers into dist.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const common = {
  outdir: 'dist',
  bundle: true,
  // This inlines the constants that the engines compare with.
  minifySyntax: true,
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies),
};

// V8 takes what a function declares to be constant, but not what a module declares or imports. A
// CommonJS file is one function, and so the engines run quicker from it.
buildSync({
  ...common,
  entryPoints: ['server/executors/worker.ts'],
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
});

// Packages that most commands need are development dependencies, and so go into the bundle: read
// from their hundreds of files, they would take longer to load than a cached run takes in all.
const { metafile } = buildSync({
  ...common,
  entryPoints: {
    plumbline: 'server/cli/main.ts',
    api: 'server/api.ts',
    chores: 'server/executors/chores.ts',
    'array-task': 'server/executors/slurm/array-task.ts',
    diagnosis: 'server/review/diagnosis-worker.ts',
  },
  splitting: true,
  format: 'esm',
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
