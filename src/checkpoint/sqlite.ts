import Database from 'better-sqlite3';
import { Fatal } from '../fatal.js';
import { errorCode, errorText } from '../text/system-error.js';
import { PACKAGE_ROOT } from '../version.js';

const isAddonMissing = (error: unknown): boolean =>
  errorCode(error)?.startsWith('ERR_DLOPEN_') ?? errorText(error).includes('the bindings file');

/** The first call loads SQLite's addon, which an installation can lack. */
export function openSqlite(path: string, options?: Database.Options): Database.Database {
  try {
    return new Database(path, options);
  } catch (error) {
    if (!isAddonMissing(error)) throw error;
    throw new Fatal(
      'unavailable',
      `SQLite's addon is not built for Node ${process.version}: Node has changed, or npm ran no install scripts. Run \`npm rebuild --ignore-scripts=false better-sqlite3\` in ${PACKAGE_ROOT}.`,
    );
  }
}
