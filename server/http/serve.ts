import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import express, { type ErrorRequestHandler, type Express } from 'express';
import { InputError, ProgramError } from '../../analysis/vocabulary/errors.ts';
import { DISK_FULL, errorCode, withRemedy } from '../files/errors.ts';
import { pageFolder } from '../review/page-files.ts';
import { checkWorkspace } from '../store/workspace.ts';
import { api } from './api.ts';
import {
  checkHost,
  checkOrigin,
  checkToken,
  isLoopback,
  Refusal,
  setSafeHeaders,
} from './guards.ts';

export const DEFAULT_PORT = 7410;

export interface ServeOptions {
  /** By default the usual one, or any free one where that is taken. */
  port?: number;
  host?: string;
  token?: string;
}

export interface Serving {
  /** Where the page is, with the token if there is one. */
  url: string;
  close: () => Promise<void>;
}

/** Express's own errors, such as for a body that is too large, bring their status. */
function statusOf(error: Error & { status?: number }): number {
  if (error instanceof InputError) return 400;
  if (error instanceof ProgramError) return 422;
  return error.status ?? (DISK_FULL.test(error.message) ? 507 : 500);
}

const sendError: ErrorRequestHandler = (error, _request, response, _next) => {
  const status = statusOf(error);
  const isTooLarge = error.type === 'entity.too.large';
  const cause = isTooLarge ? `A request has at most ${error.limit / 1024} KiB.` : error.message;
  const message = (status >= 500 && withRemedy(cause)) || cause;
  // What is left of a refused body is not read.
  response.status(status).set('Connection', 'close').type('text/plain').send(message);
};

function createApp(workspace: string, token: string | undefined): Express {
  return express()
    .disable('x-powered-by')
    .disable('etag')
    .use(setSafeHeaders, checkOrigin, token ? checkToken(token) : checkHost)
    .use('/api', api(workspace))
    .use(express.static(pageFolder(), { cacheControl: false }))
    .use(() => {
      throw new Refusal(404, 'There is nothing at this address.');
    })
    .use(sendError);
}

/** Beyond loopback there is always a token: the one given, or a new one. */
export function tokenFor(host: string, given?: string): string | undefined {
  if (given !== undefined && !/^[\w.~-]{16,}$/.test(given)) {
    throw new InputError(
      'A token has at least 16 characters, each a letter, a digit or one of . _ ~ -',
    );
  }
  return given ?? (isLoopback(host) ? undefined : randomBytes(24).toString('base64url'));
}

async function listen(server: Server, host: string, port?: number): Promise<void> {
  try {
    await once(server.listen(port ?? DEFAULT_PORT, host), 'listening');
  } catch (error) {
    const isTaken = errorCode(error) === 'EADDRINUSE';
    if (isTaken && port === undefined) return listen(server, host, 0);
    const cause = isTaken ? 'another program has that port' : (error as Error).message;
    throw new InputError(
      `Cannot listen on ${host}, port ${port ?? DEFAULT_PORT}: ${cause}. Choose another --port or --host.`,
    );
  }
}

/** Serves the workbench for a workspace, on loopback unless told otherwise. */
export async function serve(workspace: string, options: ServeOptions = {}): Promise<Serving> {
  const host = options.host || '127.0.0.1';
  const token = tokenFor(host, options.token);
  checkWorkspace(workspace);
  const server = createServer(createApp(workspace, token));
  await listen(server, host, options.port);
  const { port } = server.address() as AddressInfo;
  const name = host === '0.0.0.0' || host === '::' ? hostname() : isIPv6(host) ? `[${host}]` : host;
  return {
    url: `http://${name}:${port}/${token ? `?token=${token}` : ''}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
