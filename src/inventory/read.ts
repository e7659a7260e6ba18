import { createReadStream, readdirSync, type Stats, statSync } from 'node:fs';
import { errorText } from '../text/system-error.js';
import { formatBytes } from '../text/units.js';
import { refuse } from './mistake.js';

export const MAX_BYTES = 128 * 1024 ** 2;

export function checkSize(size: number, name: string): void {
  if (size <= MAX_BYTES) return;
  refuse(name, `over ${formatBytes(MAX_BYTES)} is too much for an inventory. Check what it holds.`);
}

function unreadable(path: string, error: unknown): never {
  refuse(path, `cannot be read: ${errorText(error)}. Check the path and its permissions.`);
}

/** Runs a file-system call on `path`, and explains its failure. */
export function onPath<Result>(path: string, call: (path: string) => Result): Result {
  try {
    return call(path);
  } catch (error) {
    unreadable(path, error);
  }
}

export const statOf = (path: string): Stats => onPath(path, () => statSync(path));

/** The names in a folder, in the order that Ansible reads them, without hidden ones and backups. */
export function listFolder(path: string): string[] {
  return onPath(path, () => readdirSync(path))
    .filter((name) => !name.startsWith('.') && !name.endsWith('~'))
    .sort();
}

/** Reads as a stream, since `-i <(command)` is a pipe, whose size nobody knows beforehand. */
export async function readCapped(path: string, signal?: AbortSignal): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const stream: AsyncIterable<Buffer> = createReadStream(path, { signal, end: MAX_BYTES });
    for await (const chunk of stream) {
      chunks.push(chunk);
      size += chunk.length;
    }
  } catch (error) {
    signal?.throwIfAborted();
    unreadable(path, error);
  }
  checkSize(size, path);
  return Buffer.concat(chunks);
}
