import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Compared } from '../../analysis/review/queries.ts';
import { pageFolder } from '../review/page-files.ts';
import { recordReport } from './record.ts';

/** The page as one file, with its script, styles, fonts and data inside. It can load nothing else. */
export async function htmlReport(
  workspace: string,
  compared: Compared,
  detailed: number,
): Promise<string> {
  const read = (file: string): string => readFileSync(join(pageFolder(), file), 'utf8');
  // These could end the element early. They occur only in strings and patterns, where \x3c is the same.
  const script = read('page.js').replace(/<(?=\/script|!--)/gi, '\\x3c');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; font-src data:; img-src data:`;
  // Users' text occurs only percent-encoded in the keys, and in base 64 in the answers.
  const data = JSON.stringify(await recordReport(workspace, compared, detailed));
  const inlined = [
    `<meta http-equiv="Content-Security-Policy" content="${policy}" />`,
    `<style>${read('page.css')}</style>`,
    `<script type="application/json" id="report">${data}</script>`,
    `<script type="module">${script}</script>`,
  ];
  return read('index.html')
    .replace(/\s*<link rel="stylesheet"[^>]*>/, '')
    .replace(/<script[^>]*><\/script>/, () => inlined.join('\n'));
}
