import { gzipSync } from 'node:zlib';
import { diffHardware, type Change } from '../hardware/changes.js';
import type { Hardware } from '../hardware/parts.js';
import { searchTerms } from '../hardware/search.js';
import { sql, type Db } from './database.js';
import { replaceParts } from './parts.js';

interface Snapshot {
  id: number;
  partial: number;
  hardware: string;
}

function latestSnapshot(db: Db, hostId: number, onlyFull = false): Snapshot | undefined {
  return sql<Snapshot>(
    db,
    `SELECT id, partial, hardware FROM snapshot JOIN snapshot_content ON snapshot_id = id
     WHERE host_id = ? AND NOT (partial AND ?) ORDER BY id DESC LIMIT 1`,
  ).get(hostId, Number(onlyFull));
}

export interface Sighting {
  at: number;
  hardware: Hardware;
  /** As the host sent them. */
  bytes: Buffer;
}

function insertSnapshot(db: Db, hostId: number, { at, hardware, bytes }: Sighting): number {
  const { lastInsertRowid } = sql(
    db,
    'INSERT INTO snapshot (host_id, first_seen_at, last_seen_at, partial, terms) VALUES (?, ?, ?, ?, ?)',
  ).run(hostId, at, at, Number(hardware.partial), searchTerms(hardware));
  sql(db, 'INSERT INTO snapshot_content VALUES (?, ?, ?)').run(
    lastInsertRowid,
    JSON.stringify(hardware),
    // Half the CPU of the default level, for an eighth more bytes.
    gzipSync(bytes, { level: 3 }),
  );
  return Number(lastInsertRowid);
}

/** The same hardware under other device names is the same state, told in today's words. */
function refreshSnapshot(db: Db, id: number, hardware: Hardware): number {
  sql(db, 'UPDATE snapshot SET terms = ? WHERE id = ?').run(searchTerms(hardware), id);
  sql(db, 'UPDATE snapshot_content SET hardware = ? WHERE snapshot_id = ?').run(
    JSON.stringify(hardware),
    id,
  );
  return id;
}

function changesSince(db: Db, hostId: number, latest: Snapshot, hardware: Hardware): Change[] {
  // What happened while only partial dumps came shows against the last full one.
  const wasBlind = latest.partial === 1 && !hardware.partial;
  const baseline = (wasBlind ? latestSnapshot(db, hostId, true) : undefined) ?? latest;
  return diffHardware(JSON.parse(baseline.hardware) as Hardware, hardware);
}

function insertChange(db: Db, hostId: number, at: number, change: Change): void {
  const [before, after] = [change.before, change.after].map((part) => part && JSON.stringify(part));
  sql(
    db,
    'INSERT INTO change (host_id, at, change, part, summary, before, after) VALUES (?, ?, ?, ?, ?, ?, ?)',
  ).run(hostId, at, change.change, change.part, change.summary, before, after);
}

/** Makes this the host's current hardware, and says what changed. A first dump changes nothing. */
export function recordHardware(db: Db, hostId: number, sighting: Sighting): Change[] {
  const { at, hardware } = sighting;
  const latest = latestSnapshot(db, hostId);
  const listed = sql(db, 'SELECT 1 FROM machine WHERE host_id = ?').get(hostId) !== undefined;
  const identical = listed && latest?.hardware === JSON.stringify(hardware);
  const changes = latest && !identical ? changesSince(db, hostId, latest, hardware) : [];
  const sameState = changes.length === 0 && latest?.partial === Number(hardware.partial);

  if (sameState) sql(db, 'UPDATE snapshot SET last_seen_at = ? WHERE id = ?').run(at, latest.id);
  if (identical) return [];
  const snapshotId = sameState
    ? refreshSnapshot(db, latest.id, hardware)
    : insertSnapshot(db, hostId, sighting);
  replaceParts(db, hostId, snapshotId, hardware);
  for (const change of changes) insertChange(db, hostId, at, change);
  return changes;
}
