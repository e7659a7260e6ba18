// A browser signs in once, and then holds a signed date in place of the token.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { DAY, SECOND } from '../../text/units.js';

const COOKIE = 'hwcensus_session';
const LIFETIME_MS = 14 * DAY;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export function isSameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(digest(given), digest(secret));
}

export function sessionUntil(expiry: number, token: string): string {
  return `${expiry}.${createHmac('sha256', token).update(`session ${expiry}`).digest('base64url')}`;
}

export function isAdmitted(c: Context, token: string): boolean {
  const [, bearer] = /^bearer +(.+)$/i.exec(c.req.header('authorization') ?? '') ?? [];
  if (bearer !== undefined && isSameSecret(bearer, token)) return true;
  const session = getCookie(c, COOKIE) ?? '';
  const expiry = Number.parseInt(session);
  return expiry > Date.now() && isSameSecret(session, sessionUntil(expiry, token));
}

export function beginSession(c: Context, token: string): void {
  setCookie(c, COOKIE, sessionUntil(Date.now() + LIFETIME_MS, token), {
    httpOnly: true,
    // Strict would ask for the token again behind every link from a chat or an alert.
    sameSite: 'Lax',
    secure: c.req.header('origin')?.startsWith('https:') ?? false,
    maxAge: LIFETIME_MS / SECOND,
  });
}

export function endSession(c: Context): void {
  deleteCookie(c, COOKIE);
}
