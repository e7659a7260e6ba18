import { randomUUID } from 'node:crypto';
import { open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Access } from './folder.js';

export interface WriteOptions {
  /** On the same file system as the file. */
  temporaryFolder: string;
  access: Access;
  /** Nobody else writes this file, so the temporary one needs no random name. */
  soleWriter?: boolean;
}

async function writeDurably(path: string, bytes: Buffer, { mode, owner }: Access): Promise<void> {
  const file = await open(path, 'wx', mode);
  try {
    if (owner) await file.chown(owner.uid, owner.gid);
    // The umask may have taken away what others were meant to read.
    if (mode !== 0o600) await file.chmod(mode);
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Replaces a file so that it is, even after a power cut, either the old one or the new one. */
export async function replaceFile(
  path: string,
  bytes: Buffer,
  options: WriteOptions,
): Promise<void> {
  const tag = options.soleWriter ? '' : `.${randomUUID()}`;
  const temporary = join(options.temporaryFolder, `.${basename(path)}${tag}.tmp`);
  try {
    await writeDurably(temporary, bytes, options.access);
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
  const folder = await open(dirname(path), 'r');
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
