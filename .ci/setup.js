// Installs the packages where one is missing or of another version than the lock's, then builds.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const { packages } = read('package-lock.json');
const wanted = Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies });

const isInstalled = wanted.every((name) => {
  const manifest = `node_modules/${name}/package.json`;
  return (
    existsSync(manifest) && read(manifest).version === packages[`node_modules/${name}`].version
  );
});

try {
  // An install ends with the `prepare` script, which builds.
  const command = isInstalled ? 'npm run build' : 'npm ci --include=dev --no-audit --no-fund';
  execSync(command, { stdio: 'inherit' });
} catch (error) {
  process.exit(error.status ?? 1);
}
