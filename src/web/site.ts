import type { Context } from 'hono';
import type { Moment } from '../query/status.js';
import type { Zones } from '../query/zones.js';
import { readStore, type Reader } from '../store/open.js';

/** What the reading thread is told with each request. It holds no secret. */
export interface Site {
  dataDir: string;
  timezone: string | undefined;
  moment: Moment;
  hasInventory: boolean;
  hasToken: boolean;
  /** Only for the routes that show them. */
  zones: Zones | undefined;
}

export interface Reading {
  Bindings: Site;
}

/** One consistent view of the data, for one request. */
export interface View extends Site {
  reader: Reader;
}

export function read<Result>(c: Context<Reading>, query: (view: View) => Result): Result {
  return readStore(c.env.dataDir, (reader) => query({ ...c.env, reader }));
}
