import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sampleDump } from '../../src/demo/machines.js';
import { startProxy } from '../support/proxy.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import { makeSite, startDaemon, until } from './drive.js';

let sshd: Sshd;
beforeAll(async () => {
  sshd = await startSshd();
  sshd.put('dump.json', sampleDump({ name: 'web' }));
});
afterAll(() => sshd.stop());

test('the watchdog is fed through a slow run, and starved by one that is past every deadline', async () => {
  sshd.hang('hung.json');
  const site = makeSite(sshd, ['db01'], { remotePath: 'hung.json', timeout: '1h' });
  // Each signal moves the monotonic clock on by 50 minutes. The host's deadline does not fire.
  site.write(
    'clock.cjs',
    `const now = performance.now.bind(performance);
     let ahead = 0;
     performance.now = () => now() + ahead;
     process.on('SIGUSR2', () => console.log((ahead += 3e6)));`,
  );
  const env = { NODE_OPTIONS: `--require ${site.path('clock.cjs')}`, WATCHDOG_USEC: '60000' };
  const daemon = await startDaemon(site, env);
  const feeds = () => daemon.notify.matching({ WATCHDOG: '1' }).length;
  await daemon.logged('run-started');
  daemon.child.kill('SIGUSR2');
  await until(daemon.stdout);
  const before = feeds();
  await until(() => feeds() > before + 5);
  expect(daemon.events('stuck')).toEqual([]);

  daemon.child.kill('SIGUSR2');
  await daemon.logged('stuck', { PRIORITY: '3' });
  // A reload marks a place among the notifications, and shows that the event loop still turns.
  await daemon.reload();
  const fed = feeds();
  for (let turn = 0; turn < 20; turn++) await daemon.reload();
  expect(feeds()).toBe(fed);
});

test('an event that the webhook refused is sent again without a run, with one warning', async () => {
  let calls = 0;
  const server = createServer((_, response) => response.writeHead(++calls < 3 ? 503 : 200).end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const webhook = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const settings = { webhook, retryEvery: '100ms', logLevel: 'debug', user: 'unknown' };
  const daemon = await startDaemon(makeSite(sshd, ['web01'], settings), { HWCENSUS_USER: '' });
  await daemon.logged('hook-done');
  expect(daemon.events('hook-failed').map((entry) => entry.PRIORITY)).toEqual(['4', '7']);
  expect(daemon.events('run-started')).toHaveLength(1);
});

test('descriptors, timers and memory level off over many runs', async () => {
  // A host that is quick to fail makes every pass a run.
  const proxy = await startProxy(sshd, { kind: 'refuse' });
  const site = makeSite(sshd, ['db01'], {
    port: proxy.port,
    retryEvery: '1ms',
    metricsFile: 'm.prom',
  });
  site.write(
    'probe.cjs',
    `process.on('SIGUSR2', () => {
       gc();
       const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
       console.log(JSON.stringify({ timers, heap: process.memoryUsage().heapUsed }));
     });`,
  );
  const daemon = await startDaemon(site, {
    NODE_OPTIONS: `--expose-gc --require ${site.path('probe.cjs')}`,
  });
  async function measureAfter(runs: number) {
    await daemon.logged('run-finished', {}, runs);
    const seen = daemon.stdout().length;
    daemon.child.kill('SIGUSR2');
    const probed = JSON.parse(await until(() => daemon.stdout().slice(seen)));
    return { ...probed, descriptors: readdirSync(`/proc/${daemon.child.pid}/fd`).length };
  }
  const early = await measureAfter(30);
  const late = await measureAfter(130);
  // The margins are for a run in progress. A leak of one for each run would be 100.
  expect(late.descriptors - early.descriptors).toBeLessThan(20);
  expect(late.timers - early.timers).toBeLessThan(10);
  expect(late.heap - early.heap).toBeLessThan(2 * 1024 * 1024);
  expect(daemon.stderr()).toBe('');
  expect(readFileSync(site.path('m.prom'), 'utf8')).toMatch(/code="refused"} \d{3}/);
});
