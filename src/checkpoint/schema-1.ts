// Times are epoch milliseconds. Tables are private; the views are the documented interface.
const time = (column: string): string =>
  `strftime('%Y-%m-%dT%H:%M:%fZ', ${column} / 1000.0, 'unixepoch')`;

const partTable = (table: string, view: string, columns: string): string => {
  const names = columns.replace(/ (TEXT|INTEGER|REAL)/g, '');
  return `
    CREATE TABLE ${table} (
      host_id INTEGER NOT NULL REFERENCES host ON DELETE CASCADE,
      position INTEGER NOT NULL,
      ${columns},
      PRIMARY KEY (host_id, position)
    ) WITHOUT ROWID;
    CREATE VIEW ${view} AS
      SELECT name AS host, ${names} FROM ${table} JOIN host ON host.id = host_id;`;
};

export const SCHEMA_1 = `
  CREATE TABLE host (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    sort_key TEXT NOT NULL,
    groups TEXT NOT NULL DEFAULT '[]',
    zone TEXT,
    max_age_ms INTEGER NOT NULL,
    outcome TEXT,                       -- collected, failed or interrupted; null before the first
    pending INTEGER NOT NULL DEFAULT 0, -- a run means to try it, and has no outcome for it yet
    down INTEGER NOT NULL DEFAULT 0,    -- it has failed since its last success
    error TEXT,
    warnings TEXT NOT NULL DEFAULT '[]',
    last_attempt_at INTEGER,
    last_good_at INTEGER,
    last_good_day TEXT,                 -- the daily checkpoint
    source_modified_at INTEGER,
    retired_at INTEGER
  );
  CREATE UNIQUE INDEX host_by_name ON host (name);

  CREATE TABLE run (
    id INTEGER PRIMARY KEY,
    uuid TEXT NOT NULL UNIQUE,
    day TEXT NOT NULL,
    mode TEXT NOT NULL,
    started_at INTEGER NOT NULL,
    finished_at INTEGER,
    result TEXT,                        -- ok, failed, interrupted or crashed; null while it runs
    planned INTEGER NOT NULL,
    skipped INTEGER NOT NULL,
    collected INTEGER NOT NULL DEFAULT 0,
    failed INTEGER NOT NULL DEFAULT 0
  );

  CREATE TABLE attempt (
    id INTEGER PRIMARY KEY,
    run_id INTEGER NOT NULL REFERENCES run ON DELETE CASCADE,
    host_id INTEGER NOT NULL REFERENCES host ON DELETE CASCADE,
    number INTEGER NOT NULL,
    started_at INTEGER NOT NULL,
    duration_ms INTEGER NOT NULL,
    outcome TEXT NOT NULL,
    error_code TEXT,
    error_message TEXT
  );
  CREATE INDEX attempt_by_run ON attempt (run_id);
  CREATE INDEX attempt_by_host ON attempt (host_id);

  CREATE TABLE day_total (
    day TEXT PRIMARY KEY,
    collected INTEGER NOT NULL,
    failed INTEGER NOT NULL
  ) WITHOUT ROWID;

  -- Totals for metrics, which must outlive both restarts and the pruning of runs.
  CREATE TABLE counter (
    name TEXT NOT NULL,
    label TEXT NOT NULL,
    value INTEGER NOT NULL,
    PRIMARY KEY (name, label)
  ) WITHOUT ROWID;

  -- One row for each hardware state that a host has been in.
  CREATE TABLE snapshot (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    host_id INTEGER NOT NULL REFERENCES host ON DELETE CASCADE,
    first_seen_at INTEGER NOT NULL,
    last_seen_at INTEGER NOT NULL,
    partial INTEGER NOT NULL,
    terms TEXT NOT NULL                 -- its serials, MACs and models, for searching
  );
  CREATE INDEX snapshot_by_host ON snapshot (host_id);

  CREATE TABLE snapshot_content (
    snapshot_id INTEGER PRIMARY KEY REFERENCES snapshot ON DELETE CASCADE,
    hardware TEXT NOT NULL,
    remembered TEXT,                    -- the same with values that only earlier dumps had, if any
    dump BLOB NOT NULL                  -- the host's own bytes, gzipped
  );

  CREATE TABLE change (
    id INTEGER PRIMARY KEY,
    host_id INTEGER NOT NULL REFERENCES host ON DELETE CASCADE,
    at INTEGER NOT NULL,
    change TEXT NOT NULL,
    part TEXT NOT NULL,
    summary TEXT NOT NULL,
    before TEXT,
    after TEXT
  );
  CREATE INDEX change_by_time ON change (at);
  CREATE INDEX change_by_host ON change (host_id);

  -- Events that a hook or the webhook has yet to get.
  CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    channel TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    claimed_until INTEGER,
    event TEXT NOT NULL
  );

  CREATE TABLE machine (
    host_id INTEGER PRIMARY KEY REFERENCES host ON DELETE CASCADE,
    snapshot_id INTEGER NOT NULL,
    partial INTEGER NOT NULL,
    vendor TEXT, product TEXT, serial TEXT, uuid TEXT, chassis TEXT, virtual INTEGER,
    board_vendor TEXT, board_product TEXT, board_serial TEXT,
    bios_vendor TEXT, bios_version TEXT, bios_date TEXT,
    cpu_sockets INTEGER, cpu_model TEXT, cpu_cores INTEGER,
    memory_bytes INTEGER, dimm_slots INTEGER, free_dimm_slots INTEGER,
    disk_count INTEGER, disk_bytes INTEGER, nic_count INTEGER, gpu_count INTEGER
  );
  CREATE INDEX machine_by_serial ON machine (serial);

  ${partTable('cpu', 'cpus', 'slot TEXT, vendor TEXT, product TEXT, cores INTEGER, threads INTEGER')}
  ${partTable('dimm', 'dimms', 'slot TEXT, empty INTEGER, size_bytes INTEGER, type TEXT, speed_mhz INTEGER, vendor TEXT, product TEXT, serial TEXT')}
  ${partTable('disk', 'disks', 'device TEXT, bus TEXT, bus_info TEXT, size_bytes INTEGER, vendor TEXT, product TEXT, serial TEXT, wwid TEXT, firmware TEXT, removable INTEGER')}
  ${partTable('nic', 'nics', 'device TEXT, bus_info TEXT, mac TEXT, max_bits_per_second INTEGER, vendor TEXT, product TEXT, driver TEXT, firmware TEXT')}
  ${partTable('gpu', 'gpus', 'bus_info TEXT, role TEXT, vendor TEXT, product TEXT, driver TEXT')}
  ${partTable('controller', 'controllers', 'bus_info TEXT, vendor TEXT, product TEXT, driver TEXT')}
  ${partTable('power_supply', 'power_supplies', 'slot TEXT, watts INTEGER, vendor TEXT, product TEXT, serial TEXT')}

  CREATE VIEW hosts AS
    SELECT name AS host, groups, zone, outcome,
      json_extract(error, '$.code') AS error_code,
      json_extract(error, '$.message') AS error_message,
      ${time('last_attempt_at')} AS last_attempt_at,
      ${time('last_good_at')} AS collected_at,
      ${time('source_modified_at')} AS source_modified_at,
      partial, vendor, product, serial, uuid, chassis, virtual,
      board_vendor, board_product, board_serial, bios_vendor, bios_version, bios_date,
      cpu_sockets, cpu_model, cpu_cores, memory_bytes, dimm_slots, free_dimm_slots,
      disk_count, disk_bytes, nic_count, gpu_count
    FROM host LEFT JOIN machine ON host_id = id WHERE retired_at IS NULL;

  CREATE VIEW changes AS
    SELECT name AS host, ${time('at')} AS at, change, part, summary, before, after
    FROM change JOIN host ON host.id = host_id;

  CREATE VIEW attempts AS
    SELECT name AS host, uuid AS run_id, day, number AS attempt,
      ${time('attempt.started_at')} AS started_at, duration_ms,
      attempt.outcome, error_code, error_message
    FROM attempt JOIN host ON host.id = host_id JOIN run ON run.id = run_id;
`;
