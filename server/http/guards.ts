import { createHash, timingSafeEqual } from 'node:crypto';
import type { Request, RequestHandler } from 'express';

/** A request that is refused, with the status and the text to answer. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** Charts set styles on their elements. Nothing else is inline, and nothing comes from elsewhere. */
const CONTENT_POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  'font-src data:',
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

export const setSafeHeaders: RequestHandler = (_, response, next) => {
  response.set({
    'Content-Security-Policy': CONTENT_POLICY,
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Referrer-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-cache',
  });
  next();
};

/** Another site can point its own name at this machine, and the browser then sends that name. */
export const checkHost: RequestHandler = (request, _, next) => {
  if (isLoopback((request.headers.host ?? '').replace(/:\d+$/, ''))) return next();
  throw new Refusal(
    403,
    'This server answers only to localhost. Start it with --token to use another name.',
  );
};

/** Another site may link to the page, and no more. */
export const checkOrigin: RequestHandler = (request, _, next) => {
  const { origin, host, 'sec-fetch-site': site } = request.headers;
  const isForeign = origin
    ? origin.replace(/^https?:\/\//, '') !== host
    : request.path !== '/' && (site === 'cross-site' || site === 'same-site');
  if (isForeign) throw new Refusal(403, 'This server answers only its own page.');
  next();
};

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Cookies are shared among a host's ports, so the name tells servers apart. */
const cookieName = (request: Request): string => `plumbline-${request.socket.localPort}`;

/** The token comes as a bearer, or once in the address and from then on in a cookie. */
export function checkToken(token: string): RequestHandler {
  const isRight = (given: unknown): boolean =>
    typeof given === 'string' && timingSafeEqual(digest(given), digest(token));
  return (request, response, next) => {
    if (isRight(request.query.token)) {
      response.cookie(cookieName(request), token, { httpOnly: true, sameSite: 'lax' });
      return request.path === '/' ? response.redirect('./') : next();
    }
    const { cookie = '', authorization = '' } = request.headers;
    const remembered = new RegExp(`(?:^|; )${cookieName(request)}=([^;]*)`).exec(cookie)?.[1];
    if (isRight(remembered) || isRight(authorization.replace(/^Bearer /i, ''))) return next();
    response.set('WWW-Authenticate', 'Bearer');
    throw new Refusal(401, 'Open the address that "plumbline serve" printed: it holds the token.');
  };
}
