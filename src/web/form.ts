import type { Context } from 'hono';
import { formatBytes } from '../text/units.js';
import { Problem } from './problem.js';

const MAX_BODY_BYTES = 2 ** 20;

/** Hono's own limit crashes on a body of unknown length, unless it may replace Node's `Request`. */
export async function bodyOf(c: Context): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling would close the connection before the refusal is sent.
  const body: AsyncIterable<Uint8Array> | undefined = c.req.raw.body?.values({
    preventCancel: true,
  });
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_BODY_BYTES) {
      throw new Problem('too-large', `The body is over ${formatBytes(MAX_BODY_BYTES)}. Send less.`);
    }
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

export async function formOf(c: Context): Promise<URLSearchParams> {
  return new URLSearchParams(await bodyOf(c));
}

/** Where a form may send the browser next: a path of this server, and never another site. */
export function ownPath(path: string | null): string {
  return path !== null && /^\/(?![/\\])[!-~]*$/.test(path) ? path : '/';
}
