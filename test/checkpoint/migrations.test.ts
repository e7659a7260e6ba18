import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { beforeEach, expect, it } from 'vitest';
import { openForWriting } from '../../src/checkpoint/database.js';
import { migrate, MIGRATIONS } from '../../src/checkpoint/migrations.js';
import { sampleDump } from '../../src/demo/machines.js';
import { readStore } from '../../src/store/open.js';
import { runWith } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

const hosts = { a: sampleDump({ name: 'a' }) };
let data: string;
let path: string;
beforeEach(async () => {
  data = scratch();
  path = join(data, 'hwcensus.db');
  await runWith(data, hosts);
});

it('applies only the missing steps, and keeps the data', () => {
  const db = openForWriting(path);
  migrate(db, [...MIGRATIONS, 'ALTER TABLE host ADD COLUMN rack TEXT']);
  expect(db.prepare('SELECT name, rack FROM host').all()).toEqual([{ name: 'a', rack: null }]);
  expect(db.pragma('user_version', { simple: true })).toBe(MIGRATIONS.length + 1);
  db.close();
});

it('applies no step if one fails', () => {
  const db = openForWriting(path);
  expect(() => migrate(db, [...MIGRATIONS, 'DROP TABLE outbox', 'NOT SQL'])).toThrow(/syntax/);
  expect(db.prepare('SELECT * FROM outbox').all()).toEqual([]);
  expect(db.pragma('user_version', { simple: true })).toBe(MIGRATIONS.length);
  db.close();
});

it.each([
  [`user_version = ${MIGRATIONS.length + 1}`, /newer hwcensus/],
  ['application_id = 7', /not hwcensus's database/],
])('refuses a database with %s, and leaves it as it is', async (pragma, message) => {
  const db = new Database(path);
  db.pragma(pragma);
  db.close();
  const before = readFileSync(path);
  await expect(runWith(data, hosts)).rejects.toThrow(message);
  expect(() => readStore(data, () => {})).toThrow(message);
  expect(readFileSync(path).equals(before)).toBe(true);
});

it('syncs every commit', () => {
  const db = openForWriting(path);
  expect(db.pragma('synchronous', { simple: true })).toBe(2);
  db.close();
});
