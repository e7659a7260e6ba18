// Takes in dump files that were gathered by other means, or that a lost database knew.
import { readdirSync } from 'node:fs';
import { utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { inTransaction } from '../checkpoint/database.js';
import { recordHardware } from '../checkpoint/history.js';
import { findHostId, insertHost, lastGoodTimes, markImported } from '../checkpoint/hosts.js';
import { Failure, type FailureRecord } from '../collector/failure.js';
import type { Warning } from '../collector/result.js';
import type { HostSettings } from '../config/target.js';
import { Fatal } from '../fatal.js';
import { expandNames } from '../inventory/select.js';
import { errorText } from '../text/system-error.js';
import { admitDump } from './admit.js';
import { readDumpFile } from './dump-file.js';
import { dumpPath } from './dumps.js';
import { hostOfDumpFile } from './names.js';
import type { Writer } from './open.js';

export interface Adoption {
  file: string;
  host: string;
  /** `skipped`: the stored dump is as new, or newer. */
  outcome: 'imported' | 'skipped' | 'failed';
  warnings: Warning[];
  error?: FailureRecord;
}

export interface AdoptOptions extends Pick<HostSettings, 'maxSize' | 'maxAge' | 'allowPartial'> {
  signal: AbortSignal;
}

/** The `lshw-<host>-dump.json` files of a folder. */
export function dumpFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => hostOfDumpFile(name) !== undefined)
      .sort()
      .map((name) => join(folder, name));
  } catch (error) {
    throw new Fatal(
      'usage',
      `Cannot list ${folder}: ${errorText(error)}. Name the folder that holds the dumps.`,
    );
  }
}

/** Shell scripts often name the file after `user@host`. */
function hostNameOf(file: string): string {
  const hint = 'Rename the file to lshw-<host>-dump.json.';
  try {
    const [name, ...more] = expandNames([hostOfDumpFile(file) ?? '']);
    if (name !== undefined && more.length === 0) return name;
  } catch (error) {
    if (!(error instanceof Fatal)) throw error;
  }
  throw new Failure('invalid', "The file's name does not hold one host name.", { hint });
}

async function adoptFile(
  writer: Writer,
  file: string,
  storedAt: Map<string, number | null>,
  options: AdoptOptions,
): Promise<Adoption> {
  const { db } = writer;
  const host = hostNameOf(file);
  const { bytes, modifiedAt } = await readDumpFile(file, options.maxSize);
  const at = Math.min(modifiedAt, Date.now());
  if (at <= (storedAt.get(host) ?? -Infinity)) {
    return { file, host, outcome: 'skipped', warnings: [] };
  }
  const { hardware, warnings } = await admitDump(writer, host, bytes, options);
  // The copy keeps its date, so that a rebuild finds the same one.
  await utimes(dumpPath(writer.folder, host), at / 1000, at / 1000);
  inTransaction(db, () => {
    const id =
      findHostId(db, host) ?? insertHost(db, { name: host, groups: [], maxAge: options.maxAge });
    recordHardware(db, id, { at, hardware, bytes });
    markImported(db, id, at, warnings);
  });
  storedAt.set(host, at);
  return { file, host, outcome: 'imported', warnings };
}

export async function adoptFiles(
  writer: Writer,
  files: readonly string[],
  options: AdoptOptions,
): Promise<Adoption[]> {
  const storedAt = lastGoodTimes(writer.db);
  const adoptions: Adoption[] = [];
  for (const file of files) {
    if (options.signal.aborted) break;
    try {
      adoptions.push(await adoptFile(writer, file, storedAt, options));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const host = hostOfDumpFile(file) ?? file;
      adoptions.push({ file, host, outcome: 'failed', warnings: [], error: error.toJSON() });
    }
  }
  return adoptions;
}
