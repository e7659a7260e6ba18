import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { readStore } from '../../src/store/open.js';
import { runWith } from '../support/runs.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import { checkFinished, dumpOf, faultyFleet } from './harness.js';

const PAGE = 4096;
let sshd: Sshd;
beforeAll(async () => void (sshd = await startSshd({ sftp: 'internal' })));
afterAll(() => sshd.stop());

async function damagedFleet(damage: (bytes: Buffer, pageOf: (table: string) => number) => Buffer) {
  const fleet = faultyFleet(sshd, 2);
  await runWith(fleet.data, Object.fromEntries(fleet.names.map((name) => [name, dumpOf(name, 1)])));
  const pageOf = (table: string) =>
    readStore(
      fleet.data,
      ({ db }) =>
        db
          .prepare('SELECT rootpage - 1 FROM sqlite_schema WHERE name = ?')
          .pluck()
          .get(table) as number,
    );
  const path = join(fleet.data, 'hwcensus.db');
  const damaged = damage(fs.readFileSync(path), pageOf);
  fs.writeFileSync(path, damaged);
  const keptAside = () => fs.readdirSync(fleet.data).filter((name) => /\.damaged-\w+$/.test(name));
  return { ...fleet, damaged, keptAside };
}

const zeroed = (bytes: Buffer, page: number) => bytes.fill(0, page * PAGE, (page + 1) * PAGE);

it.each<[string, Parameters<typeof damagedFleet>[0]]>([
  ['a header of garbage', (bytes) => bytes.fill('x', 0, 100)],
  ['its second half missing', (bytes) => bytes.subarray(0, bytes.length / 2)],
  [
    'a page that only storing a host reads',
    (bytes, pageOf) => zeroed(bytes, pageOf('snapshot_content')),
  ],
])('keeps a database with %s aside, says so, and rebuilds from the dumps', async (_, damage) => {
  const fleet = await damagedFleet(damage);
  fleet.serve(1);
  const run = await fleet.start(['collect', '--force']).ended;
  expect(run).toMatchObject({
    code: 74,
    stderr: expect.stringMatching(/kept aside as .*hwcensus rebuild/),
  });
  expect(fleet.keptAside()).toHaveLength(1);

  expect((await fleet.start(['rebuild']).ended).code).toBe(0);
  checkFinished(fleet.data, fleet.names, 1);
  fleet.serve(2);
  expect((await fleet.start(['collect', '--json']).ended).json().hosts).toMatchObject([
    { changed: true },
    { changed: true },
  ]);
});

it('has a reader name the way out and touch nothing, and rebuild find the damage itself', async () => {
  const fleet = await damagedFleet((bytes, pageOf) => zeroed(bytes, pageOf('machine')));
  expect(await fleet.start(['report']).ended).toMatchObject({
    code: 74,
    stderr: expect.stringContaining('hwcensus rebuild'),
  });
  expect(fleet.keptAside()).toEqual([]);
  expect(await fleet.start(['rebuild']).ended).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 imported'),
  });
  expect(fs.readFileSync(join(fleet.data, fleet.keptAside()[0]!)).equals(fleet.damaged)).toBe(true);
  checkFinished(fleet.data, fleet.names, 1);
});

it.each(['builtin', 'openssh'])(
  'collects every host with the %s client under a low descriptor limit',
  async (client) => {
    const fleet = faultyFleet(sshd, 40);
    fleet.serve(1);
    const under = ['sh', '-c', 'ulimit -n 56 && exec "$@"', 'sh'];
    const run = await fleet.start(
      ['collect', '--concurrency', '40', '--attempts', '1', '--client', client],
      { under },
    ).ended;
    expect(run).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Only 56 files may be open'),
    });
    checkFinished(fleet.data, fleet.names, 1);
  },
);
