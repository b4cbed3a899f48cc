import type { IncomingMessage, OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { TLSSocket } from 'node:tls';

/** The session cookie. It is always `HttpOnly`, and lasts until the browser closes. */
export interface CookieOptions {
  /** Default: `sid`. */
  readonly name?: string;
  /** Default: `/`. */
  readonly path?: string;
  /** Default: none, so only the host that set it gets it. */
  readonly domain?: string;
  /** Default: `Lax`. */
  readonly sameSite?: 'Strict' | 'Lax' | 'None';
  /** Default: whether the connection is TLS, or the name's prefix requires it. Behind a proxy that ends TLS, say `true`. */
  readonly secure?: boolean;
}

/** The name of the session cookie unless the options give another. */
export const DEFAULT_NAME = 'sid';

/** Browsers keep a cookie whose name has one of these prefixes, in any case, only if it is `Secure` (RFC 6265bis). */
const SECURE_PREFIX = /^__(secure|host|http)-/i;
const HOST_PREFIX = /^__host-/i;

/** Throws a `TypeError` for options that would make a cookie which browsers drop, in whole or in part. */
export function checkCookie({ name = DEFAULT_NAME, path = '/', domain, sameSite, secure }: CookieOptions): void {
  if (SECURE_PREFIX.test(name) && secure === false)
    throw new TypeError(`Browsers drop a cookie named "${name}" unless it is secure. Remove secure: false.`);
  if (HOST_PREFIX.test(name) && (domain !== undefined || path !== '/')) {
    throw new TypeError(
      `Browsers drop a cookie named "${name}" if it has a domain, or a path other than "/". Remove those, or use the prefix "__Secure-".`,
    );
  }
  if (sameSite === 'None' && !secure && !SECURE_PREFIX.test(name))
    throw new TypeError('Browsers drop a cookie with sameSite "None" unless it is secure. Add secure: true.');
  if ([name, path, domain ?? ''].some(({ length }) => length > 1024))
    throw new TypeError('The name, path and domain of the session cookie may each have 1024 characters at most.');
}

/** The values of a request's cookies of one name. There are several where paths or domains overlap. */
export function readCookies(request: IncomingMessage, name: string): string[] {
  const { cookie } = request.headers;
  if (!cookie?.includes(name)) return [];
  return cookie.split(';').flatMap((pair) => {
    const equals = pair.indexOf('=');
    return equals !== -1 && pair.slice(0, equals).trim() === name ? [decode(pair.slice(equals + 1).trim())] : [];
  });
}

function decode(value: string): string {
  const bare = value.replace(/^"(.*)"$/, '$1');
  try {
    return decodeURIComponent(bare);
  } catch {
    // Percent-encoding is only a custom, so "100%" is a valid value.
    return bare;
  }
}

/** The `Set-Cookie` value that gives the client a session's id or, with no id, takes it away. */
export function sessionCookie(id: string | undefined, request: IncomingMessage, options: CookieOptions = {}): string {
  const { name = DEFAULT_NAME, path = '/', domain, sameSite = 'Lax' } = options;
  const secure = options.secure ?? (SECURE_PREFIX.test(name) || (request.socket as TLSSocket | null)?.encrypted);
  return [
    `${name}=${id ?? ''}`,
    `Path=${path}`,
    domain && `Domain=${domain}`,
    id === undefined && 'Max-Age=0',
    'HttpOnly',
    `SameSite=${sameSite}`,
    secure && 'Secure',
  ]
    .filter(Boolean)
    .join('; ');
}

type GivenHeaders = OutgoingHttpHeaders | readonly OutgoingHttpHeader[] | undefined;

/** `writeHead` takes an object, a list of pairs, or names and values in turn. */
function pairsOf(headers: GivenHeaders): [string, string][] {
  if (!Array.isArray(headers)) return Object.entries(headers ?? {}) as [string, string][];
  if (Array.isArray(headers[0])) return headers as [string, string][];
  return headers.flatMap((name, i) => (i % 2 ? [] : [[name, headers[i + 1]] as [string, string]]));
}

/** Adds a cookie as the headers go out. Set any earlier, it would be lost to a handler that sets cookies of its own. */
export function sendCookie(response: ServerResponse, cookie: () => string | undefined): void {
  const { writeHead } = response;
  const withCookie = (status: number, ...rest: unknown[]): ServerResponse => {
    const message = typeof rest[0] === 'string' ? [rest[0]] : [];
    const pairs = pairsOf((message.length ? rest[1] : (rest[1] ?? rest[0])) as GivenHeaders);
    for (const [name] of pairs) response.removeHeader(name);
    // Node appends to the very array that it was given, which a handler may share between responses.
    for (const [name, value] of pairs) response.appendHeader(name, Array.isArray(value) ? [...value] : value);
    const ours = cookie();
    const others = [response.getHeader('set-cookie') ?? []].flat().filter((each) => each !== ours);
    if (ours !== undefined) response.setHeader('Set-Cookie', [...others.map(String), ours]);
    return Reflect.apply(writeHead, response, [status, ...message]) as ServerResponse;
  };
  response.writeHead = withCookie; // Not in one step, for the reason that `emitInContext` gives.
}
