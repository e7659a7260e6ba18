import type { Context } from 'hono';

export async function formOf(c: Context): Promise<URLSearchParams> {
  return new URLSearchParams(await c.req.text());
}

/** Where a form may send the browser next: a path of this server, and never another site. */
export function ownPath(path: string | null): string {
  return path !== null && /^\/(?![/\\])[!-~]*$/.test(path) ? path : '/';
}
