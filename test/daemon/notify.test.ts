import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { pino } from 'pino';
import { afterEach, expect, test, vi } from 'vitest';
import { Notifier } from '../../src/daemon/notify.js';
import { scratch } from '../support/scratch.js';
import { until } from './drive.js';
import { startReceiver } from './receiver.js';

const silent = pino({ level: 'silent' });
afterEach(() => void vi.useRealTimers());

test.each([
  ['a path', () => join(scratch(), 'notify')],
  ['an abstract name', () => `@hwcensus-${randomUUID()}`],
])('states reach a socket with %s, and a status cannot forge one', async (_, address) => {
  const receiver = await startReceiver(address());
  const env = { PATH: process.env.PATH, NOTIFY_SOCKET: receiver.address, WATCHDOG_USEC: '1' };
  const notifier = await Notifier.open(env, silent);
  expect(Object.keys(env)).toEqual(['PATH']);
  notifier.ready('Up.');
  notifier.status('Up.');
  notifier.status('a\nMAINPID=1');
  notifier.stopping();
  await notifier.close();
  await until(() => receiver.matching({ STOPPING: '1' }).length > 0);
  expect(receiver.received.filter((fields) => fields.STATUS)).toMatchObject([
    { READY: '1', STATUS: 'Up.' },
    { STATUS: 'a\\x0aMAINPID=1' },
    { STOPPING: '1' },
  ]);
});

test.each([
  ['its own', process.pid, 4],
  ["another process's", process.pid + 1, 0],
])('%s watchdog is fed only while all is well', async (_, pid, feeds) => {
  const receiver = await startReceiver(join(scratch(), 'notify'));
  const env = { NOTIFY_SOCKET: receiver.address, WATCHDOG_USEC: '3000000', WATCHDOG_PID: `${pid}` };
  const notifier = await Notifier.open(env, silent);
  vi.useFakeTimers();
  let healthy = true;
  notifier.feedWatchdog(() => healthy);
  vi.advanceTimersByTime(3000);
  healthy = false;
  vi.advanceTimersByTime(9000);
  notifier.stopping();
  vi.useRealTimers();
  await notifier.close();
  await until(() => receiver.matching({ STOPPING: '1' }).length > 0);
  expect(receiver.matching({ WATCHDOG: '1' })).toHaveLength(feeds);
});

test('a socket that is gone costs one warning', async () => {
  const lines: string[] = [];
  const logger = pino({}, { write: (line) => lines.push(line) });
  const notifier = await Notifier.open({ NOTIFY_SOCKET: join(scratch(), 'absent') }, logger);
  notifier.ready('Up.');
  notifier.stopping();
  await notifier.close();
  expect(lines).toEqual([expect.stringContaining('Cannot notify systemd')]);
});
