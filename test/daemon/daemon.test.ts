import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeStore } from '../../src/store/open.js';
import { sampleDump } from '../../src/demo/machines.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import { launch, makeSite, startDaemon, until } from './drive.js';

let sshd: Sshd;
beforeAll(async () => {
  sshd = await startSshd();
  sshd.put('dump.json', sampleDump({ name: 'web' }));
});
afterAll(() => sshd.stop());

test('it catches up at its start, picks up a late host, and stops with 0', async () => {
  const settings = { retryEvery: '200ms', hosts: [{ host: 'db01', remotePath: 'late.json' }] };
  const daemon = await startDaemon(makeSite(sshd, ['web01', 'db01'], settings), {
    WATCHDOG_USEC: '300000',
  });
  const failure = await daemon.logged('failed');
  expect(failure).toMatchObject({
    MESSAGE: expect.stringMatching(/^db01: .*late\.json/),
    PRIORITY: '3',
    MESSAGE_ID: expect.stringMatching(/^[0-9a-f]{32}$/),
    CODE_FILE: 'dist/observe/run-log.js',
    CODE_FUNC: 'logFailed',
    HWCENSUS_HOST: 'db01',
    HWCENSUS_CODE: 'not-found',
    HWCENSUS_RUN_ID: (await daemon.logged('run-started')).HWCENSUS_RUN_ID,
    _PID: String(daemon.child.pid),
  });

  await daemon.logged('failed', {}, 2);
  sshd.put('late.json', sampleDump({ name: 'db01' }));
  await daemon.logged('collected', { HWCENSUS_HOST: 'db01' });
  expect(daemon.events('collected', { HWCENSUS_HOST: 'web01' })).toHaveLength(1);
  await until(() =>
    /^Next run of 2 hosts: .* UTC\. Last run: 1 collected, 0 failed/.test(daemon.status()),
  );
  await until(() => daemon.notify.matching({ WATCHDOG: '1' }).length > 3);

  expect(await daemon.stop()).toMatchObject({ code: 0, stdout: '', stderr: '' });
  await daemon.logged('stopped');
  await until(() => daemon.notify.matching({ STOPPING: '1' }).length === 1);
  expect(daemon.notify.received[0]).toMatchObject({ READY: '1', _PID: String(daemon.child.pid) });
});

test('with nothing due it records no run and logs only at debug, until a host is added', async () => {
  const site = makeSite(sshd, ['web01'], {
    retryEvery: '50ms',
    logLevel: 'debug',
    metricsFile: 'm.prom',
  });
  expect((await site.cli('collect')).code).toBe(0);
  rmSync(site.path('m.prom'));
  const daemon = await startDaemon(site);
  await daemon.logged('idle', {}, 3);
  const loud = daemon.journal.received.filter((entry) => entry.PRIORITY !== '7');
  expect(loud.map((entry) => entry.HWCENSUS_EVENT)).toEqual(['started']);
  // The file is kept up between runs too.
  rmSync(site.path('m.prom'), { force: true });
  await until(() => existsSync(site.path('m.prom')));
  expect(readFileSync(site.path('m.prom'), 'utf8')).toContain(
    'hwcensus_runs_total{result="ok"} 1\n',
  );

  site.list(['web01', 'web02']);
  expect(await daemon.logged('collected')).toMatchObject({ HWCENSUS_HOST: 'web02' });
});

test('each scheduled time collects every host, and runs never overlap', async () => {
  const daemon = await startDaemon(makeSite(sshd, ['web01', 'web02'], { schedule: '* * * * * *' }));
  await daemon.logged('run-finished', { HWCENSUS_COLLECTED: '2' }, 3);
  const order = daemon.journal.received
    .map((entry) => entry.HWCENSUS_EVENT)
    .filter((event) => event?.startsWith('run-'));
  expect(order.join(' ')).toMatch(/^(run-started run-finished ?){3,}(run-started)?$/);
});

test('a run that another process holds up is made afterwards, and other commands work meanwhile', async () => {
  const site = makeSite(sshd, ['web01', 'db01'], {
    hosts: [{ host: 'db01', remotePath: 'mended.json' }],
  });
  const store = { dataDir: site.path('data'), groupReadable: false, waitLock: 0 };
  const daemon = await writeStore(store, undefined, async () => {
    const daemon = await startDaemon(site);
    await until(() => daemon.status() === 'Waiting for another run to end.');
    return daemon;
  });
  await until(() => daemon.status().includes('Last run: 1 collected, 1 failed.'));

  sshd.put('mended.json', sampleDump({ name: 'db01' }));
  const retry = await site.cli('collect', '--retry-failed', '--json');
  expect(retry.json().counts).toMatchObject({ collected: 1, skipped: 1 });
  for (const listing of await Promise.all([
    site.cli('status', '--json'),
    site.cli('report', '--json'),
  ])) {
    expect(listing.json()).toHaveLength(2);
  }
});

test('SIGTERM during a run records the hung host as interrupted, and is exit 0', async () => {
  sshd.hang('hung.json');
  const site = makeSite(sshd, ['web01', 'db01'], {
    hosts: [{ host: 'db01', remotePath: 'hung.json' }],
  });
  const daemon = await startDaemon(site);
  await until(() => daemon.status() === 'Collecting: 1 of 2 hosts done.');
  expect((await daemon.stop()).code).toBe(0);
  expect(await daemon.logged('run-finished')).toMatchObject({ HWCENSUS_INTERRUPTED: '1' });
});

test('a run that cannot store anything does not end it, and is made up for', async () => {
  const site = makeSite(sshd, ['web01'], { retryEvery: '100ms' });
  mkdirSync(site.path('data'));
  writeFileSync(site.path('data/dumps'), 'a file in the way');
  const daemon = await startDaemon(site);
  await daemon.logged('fatal', { HWCENSUS_CODE: 'storage', PRIORITY: '3' }, 2);
  await until(() => daemon.status().includes('The last run failed: Cannot use the data folder'));
  rmSync(site.path('data/dumps'));
  await daemon.logged('collected');
});

test('a bug outside any run is logged with its stack, and ends it with 70', async () => {
  const site = makeSite(sshd, ['web01']);
  site.write('bug.cjs', "process.on('SIGUSR2', () => Promise.reject(new Error('unforeseen')));");
  const daemon = await startDaemon(site, { NODE_OPTIONS: `--require ${site.path('bug.cjs')}` });
  daemon.child.kill('SIGUSR2');
  expect(await daemon.ended).toMatchObject({ code: 70, stderr: '' });
  expect((await daemon.logged('bug')).MESSAGE).toMatch(/unforeseen\n[^]*bug\.cjs/);
});

test.each([
  [{ schedule: '61 * * * *' }, /config\.yaml.*"61 \* \* \* \*" is not a schedule/],
  [{ inventory: ['absent.txt'] }, /absent\.txt/],
  [{ inventory: ['-'] }, /cannot be stdin/],
  [{ passwordFile: 'absent' }, /password file/],
  [{ zone: 'dmz' }, /no queue is set/],
])('with %j it says why in the journal, exits 78 and is never ready', async (settings, message) => {
  const daemon = await launch(makeSite(sshd, ['web01'], settings));
  expect((await daemon.ended).code).toBe(78);
  expect((await daemon.logged('fatal', { PRIORITY: '3' })).MESSAGE).toMatch(message);
  expect(daemon.readies()).toBe(0);
});
