import { tableFromIPC } from 'apache-arrow';
import { Memo } from '../../analysis/review/memo.ts';
import {
  type Answer,
  type Options,
  type QueryName,
  queryKey,
  type SavedReport,
  TABLES,
} from '../../analysis/review/queries.ts';

/** Where the page is a saved report, the answers that it carries; otherwise a server has them. */
export const report: SavedReport | null = JSON.parse(
  document.getElementById('report')?.textContent ?? 'null',
);

/** These change while the page is open. The others hold until the list of runs changes. */
const LIVE: readonly QueryName[] = [
  'runs',
  'notes',
  'measurements',
  'calibrations',
  'designs',
  'samplings',
];
const MAX_REMEMBERED = 200;
let remembered = new Memo<unknown>(MAX_REMEMBERED);

async function fromServer(path: string, request?: RequestInit): Promise<Response> {
  const response = await fetch(`api/${path}`, request).catch(() => {
    throw new Error('The server does not answer. Start "plumbline serve" again, then reload.');
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

function fromReport({ answers }: SavedReport, key: string): Response {
  if (!answers[key]) throw new Error('The report leaves this out. "plumbline serve" shows it.');
  const bytes = Uint8Array.from(atob(answers[key]), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')));
}

function rowsOf(ipc: ArrayBuffer): Record<string, unknown>[] {
  const table = tableFromIPC(new Uint8Array(ipc));
  const rows = Array.from({ length: table.numRows }, (): Record<string, unknown> => ({}));
  for (const { name } of table.schema.fields) {
    let index = 0;
    for (const value of table.getChild(name) ?? []) rows[index++][name] = value;
  }
  return rows;
}

async function load(name: QueryName, key: string): Promise<unknown> {
  const response = report ? fromReport(report, key) : await fromServer(key);
  return TABLES.includes(name) ? rowsOf(await response.arrayBuffer()) : response.json();
}

export function ask<Name extends QueryName>(
  name: Name,
  options: Options<Name>,
): Promise<Answer<Name>> {
  const key = queryKey(name, options);
  const answer = LIVE.includes(name) ? load(name, key) : remembered.get(key, () => load(name, key));
  return answer as Promise<Answer<Name>>;
}

export function forgetAnswers(): void {
  remembered = new Memo(MAX_REMEMBERED);
}

/** Sends JSON or a form to the server, and returns its answer. */
export async function send<Result>(method: string, path: string, body?: object): Promise<Result> {
  const content =
    body instanceof FormData
      ? { body }
      : { body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } };
  return (await fromServer(path, { method, ...content })).json();
}
