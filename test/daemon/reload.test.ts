import { once } from 'node:events';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { makeKey } from '../support/account.js';
import { sampleDump } from '../../src/demo/machines.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import { makeSite, startDaemon, until } from './drive.js';

let sshd: Sshd;
beforeAll(async () => {
  sshd = await startSshd();
  sshd.put('dump.json', sampleDump({ name: 'web' }));
});
afterAll(() => sshd.stop());

async function occupyPort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { server, port: (server.address() as AddressInfo).port };
}

test('a bad reload leaves the old config in force, and a good one replaces it', async () => {
  const site = makeSite(sshd, ['web01'], { retryEvery: '100ms', identity: sshd.identity });
  const daemon = await startDaemon(site, { HWCENSUS_IDENTITY: '' });
  const faults: [() => void, RegExp][] = [
    [() => site.write('config.yaml', 'concurency: 3\n'), /concurency.*concurrency/],
    [() => rmSync(site.path('config.yaml')), /config\.yaml/],
    [() => site.configure({ schedule: 'nightly' }), /not a schedule/],
    [() => site.configure({ inventory: ['absent.ini'] }), /absent\.ini/],
    [() => site.configure({ identity: 'absent-key' }), /absent-key/],
    [() => site.configure({ logFile: 'absent/log' }), /log file/],
    [() => site.configure({ dataDir: 'hosts.ini/data' }), /data folder/],
    [() => site.configure({ zone: 'dmz' }), /no queue is set/],
  ];
  for (const [damage, cause] of faults) {
    damage();
    await daemon.reload();
    expect(daemon.events('reload-failed', { PRIORITY: '3' }).at(-1)?.MESSAGE).toMatch(cause);
    expect(daemon.status()).toMatch(cause);
  }
  site.list(['web01', 'web02']);
  await daemon.logged('collected', { HWCENSUS_HOST: 'web02' });

  site.configure({ schedule: '7 4 29 2 *', timezone: 'Asia/Tokyo' });
  await daemon.reload();
  expect(daemon.status()).toMatch(/-02-29 04:07:00 GMT\+9/);
  expect(daemon.status()).not.toContain('reload');
  const states = daemon.notify.received.filter((fields) => fields.READY ?? fields.RELOADING);
  expect(states.map((fields) => (fields.READY ? 'ready' : 'reloading')).join(' ')).toBe(
    `ready${' reloading ready'.repeat(faults.length + 1)}`,
  );
  expect(Number(states.at(-2)?.MONOTONIC_USEC)).toBeLessThan(process.hrtime.bigint() / 1000n);
});

test('a broken inventory is reported once, and the last good one is still collected', async () => {
  const site = makeSite(sshd, ['web01'], { retryEvery: '50ms', remotePath: 'later.json' });
  const daemon = await startDaemon(site);
  site.write('hosts.ini', '');
  await daemon.logged('inventory-failed', { PRIORITY: '3' });
  await daemon.logged('failed', {}, daemon.events('failed').length + 2);
  sshd.put('later.json', sampleDump({ name: 'web01' }));
  await daemon.logged('collected');
  await until(() => daemon.status().includes('Using the last good inventory'));
  expect(daemon.events('inventory-failed')).toHaveLength(1);

  site.list(['web01']);
  await daemon.logged('inventory-mended');
  await until(() => !daemon.status().includes('inventory'));
});

test('a refused login is left alone by retry passes, and tried again on a reload', async () => {
  const site = makeSite(sshd, ['web01'], { retryEvery: '50ms', logLevel: 'debug' });
  const publicKey = makeKey(site.path('key'));
  const daemon = await startDaemon(site, { HWCENSUS_IDENTITY: site.path('key') });
  await daemon.logged('failed', { HWCENSUS_CODE: 'auth' });
  sshd.authorize(publicKey);
  await daemon.logged('idle', {}, 3);
  expect(daemon.events('attempt')).toHaveLength(1);
  await daemon.reload();
  await daemon.logged('collected');
});

test('a reload opens the log file anew and applies the log level', async () => {
  const site = makeSite(sshd, ['web01'], { logFile: 'log' });
  const daemon = await startDaemon(site);
  await daemon.logged('run-finished');
  renameSync(site.path('log'), site.path('log.1'));
  site.configure({ logLevel: 'debug' });
  await daemon.reload();
  await daemon.logged('idle');
  expect(readFileSync(site.path('log'), 'utf8')).toContain('"event":"reloaded"');
  expect(readFileSync(site.path('log.1'), 'utf8')).not.toContain('"event":"reloaded"');
});

test('a reload moves the web page and changes its token, but never loses it', async () => {
  const site = makeSite(sshd, ['web01'], { listen: '127.0.0.1:0', tokenFile: 'token' });
  const [oldToken, newToken] = ['a'.repeat(32), 'b'.repeat(32)];
  site.write('token', oldToken);
  const daemon = await startDaemon(site);
  const first = (await daemon.logged('listening')).HWCENSUS_URL;
  const answer = (url: string | undefined, token: string) =>
    fetch(`${url}/metrics`, {
      headers: { authorization: `Bearer ${token}`, connection: 'close' },
    }).then(
      (response) => response.status,
      () => 'down',
    );

  site.write('token', newToken);
  await daemon.reload();
  expect([await answer(first, oldToken), await answer(first, newToken)]).toEqual([401, 200]);

  site.configure({ tokenFile: 'absent' });
  await daemon.reload();
  expect(daemon.status()).toMatch(/reload failed.*token file/);

  const { server, port } = await occupyPort();
  site.configure({ listen: `127.0.0.1:${port}` });
  await daemon.reload();
  expect(daemon.status()).toContain('Cannot listen');
  expect(await answer(first, newToken)).toBe(200);

  await new Promise((closed) => server.close(closed));
  await daemon.reload();
  const second = `http://127.0.0.1:${port}`;
  expect([await answer(first, newToken), await answer(second, newToken)]).toEqual(['down', 200]);

  // The same port has to be given up first, and is taken back when the new address is not free.
  const rival = createServer();
  await once(rival.listen(port, '127.0.0.2'), 'listening');
  onTestFinished(() => void rival.close());
  site.configure({ listen: `127.0.0.2:${port}` });
  await daemon.reload();
  expect(daemon.status()).toContain('Cannot listen');
  expect(await answer(second, newToken)).toBe(200);

  site.configure({ listen: 'off' });
  await daemon.reload();
  expect(await answer(second, newToken)).toBe('down');
});
