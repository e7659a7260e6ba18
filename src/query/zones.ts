import { sql } from '../checkpoint/database.js';
import type { Config } from '../config/load.js';
import { readStore } from '../store/open.js';

export interface LiveWorker {
  /** The machine it runs on, and its process. */
  name: string;
  concurrency: number;
  startedAt: string;
}

export interface ZoneStatus {
  zone: string;
  hosts: number;
  /** Null where Redis was not asked, or did not answer. */
  workers: LiveWorker[] | null;
}

export interface Zones {
  zones: ZoneStatus[];
  /** Why the workers are unknown. */
  problem?: string;
}

/** The zones and their live workers. It answers soon, whatever Redis does. */
export function zoneStatuses(config: Config): Promise<Zones> {
  const rows = readStore(config.settings.dataDir, ({ db }) =>
    sql<{ zone: string; hosts: number }>(
      db,
      'SELECT zone, count(*) AS hosts FROM host WHERE zone NOT NULL AND retired_at IS NULL GROUP BY zone',
    ).all(),
  );
  return Promise.resolve({ zones: rows.map((row) => ({ ...row, workers: null })) });
}
