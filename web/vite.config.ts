import { defineConfig } from 'vite';

// One script and one style sheet under fixed names, fonts included, so that `report` can inline them.
export default defineConfig({
  root: import.meta.dirname,
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/web',
    emptyOutDir: true,
    assetsInlineLimit: () => true,
    chunkSizeWarningLimit: 1024,
    license: { fileName: 'licenses.md' },
    modulePreload: false,
    reportCompressedSize: false,
    rolldownOptions: {
      checks: { pluginTimings: false },
      output: { entryFileNames: 'page.js', assetFileNames: 'page[extname]' },
    },
  },
});
