import { randomUUID } from 'node:crypto';
import { json, Router } from 'express';
import * as z from 'zod';
import { MARKS, MAX_NOTE_LENGTH } from '../../analysis/review/notes.ts';
import { SQL_LIMITS } from '../../analysis/review/queries.ts';
import { InputError } from '../../analysis/vocabulary/errors.ts';
import { SIDES } from '../../analysis/vocabulary/sides.ts';
import { answer, isQueryName } from '../review/answers.ts';
import { encodeAnswer } from '../review/encode.ts';
import { removeDocument, saveDocument } from '../store/documents.ts';
import { findRun } from '../store/runs.ts';
import { querySql } from '../store/sql.ts';
import { checkPrediction } from '../what-if/answers.ts';
import { importUpload } from './upload.ts';

const MAX_BODY_BYTES = 256 * 1024;

const name = z.string().max(4000);
const value = z.number().nullable();

/** The options of every query. One that a query needs and lacks fails as an unknown name would. */
const QUERY = z.object({
  reference: name.default(''),
  candidate: name.default(''),
  benchmark: name.optional(),
  search: name.optional(),
  side: z.enum(SIDES).default('candidate'),
  worst: z.coerce.number().int().positive().optional(),
  page: z.coerce.number().int().default(0),
  text: name.default(''),
  after: z.coerce.number().int().default(-1),
});

const NOTE = z.object({
  reference: name,
  candidate: name,
  benchmark: name.nullable(),
  counter: name.min(1),
  mark: z.enum(MARKS),
  text: z.string().max(MAX_NOTE_LENGTH),
  seen: z.object({ reference: value, candidate: value }),
});

function parse<Shape>(schema: z.ZodType<Shape>, given: unknown): Shape {
  const { data, error } = schema.safeParse(given);
  if (error) throw new InputError(`The request is not valid.\n${z.prettifyError(error)}`);
  return data;
}

/** Reads the workspace, keeps notes and imports files. Nothing here can start a command. */
export function api(workspace: string): Router {
  const router = Router().use(json({ limit: MAX_BODY_BYTES }));

  router.get('/:query', async (request, response, next) => {
    const { query } = request.params;
    if (!isQueryName(query)) return next();
    const { type, body } = encodeAnswer(
      query,
      await answer(workspace, query, parse(QUERY, request.query)),
    );
    response.type(type).send(body);
  });

  router.post('/notes', (request, response) => {
    const draft = parse(NOTE, request.body);
    const note = { ...draft, referenceId: findRun(workspace, draft.reference).manifest.id };
    response.status(201).json(saveDocument(workspace, 'notes', randomUUID(), note));
  });

  router.delete('/notes/:name', (request, response) => {
    removeDocument(workspace, 'notes', request.params.name);
    response.json(null);
  });

  router.post('/sql', async (request, response) => {
    const { query } = parse(z.object({ query: z.string() }), request.body);
    const limits = { seconds: SQL_LIMITS.seconds, maxRows: SQL_LIMITS.rows };
    response.json(await querySql(workspace, query, limits));
  });

  router.post('/check', async (request, response) => {
    const asked = z.object({ run: name, benchmark: name, latencies: z.record(name, z.number()) });
    response.json(await checkPrediction(workspace, parse(asked, request.body)));
  });

  router.post('/import', async (request, response) => {
    const run = parse(z.object({ name: name.optional() }), request.query).name || undefined;
    response.status(201).json(await importUpload(workspace, request, run));
  });

  return router;
}
