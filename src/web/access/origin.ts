// What keeps another site, open in the same browser, from reading the fleet or starting a run.
import { BlockList, isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { Problem } from '../problem.js';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(address: string): boolean {
  const family = isIP(address);
  return family !== 0 && LOOPBACK.check(address, family === 6 ? 'ipv6' : 'ipv4');
}

/** A foreign name can be made to resolve to loopback. Any port will do, for `ssh -L`. */
export function refuseForeignHosts(ownName: string): MiddlewareHandler {
  return (c, next) => {
    const host = (c.req.header('host') ?? '').toLowerCase();
    const name = host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
    if (name === 'localhost' || name === ownName.toLowerCase() || isLoopback(name)) return next();
    throw new Problem(
      'forbidden',
      'This server answers only to localhost and loopback addresses. A reverse proxy must send one of them as the Host header.',
    );
  };
}

/** Browsers say where a request comes from. Scripts say nothing, and pass. */
export const refuseCrossSiteWrites: MiddlewareHandler = (c, next) => {
  if (c.req.method === 'GET' || c.req.method === 'HEAD') return next();
  const [site, origin] = [c.req.header('sec-fetch-site'), c.req.header('origin')];
  const ownHosts = [c.req.header('host'), c.req.header('x-forwarded-host')];
  // Over plain HTTP, Sec-Fetch-Site is sent only to localhost.
  const ours =
    site === undefined
      ? origin === undefined || ownHosts.includes(origin.replace(/^https?:\/\//, ''))
      : site === 'same-origin' || site === 'none';
  if (ours) return next();
  throw new Problem('forbidden', "This request came from another site. Use hwcensus's own page.");
};
