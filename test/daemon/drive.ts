// The built daemon, with sockets of the test's own in place of systemd's.
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { loginTo, runCli, startCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import type { Sshd } from '../support/sshd.js';
import { startReceiver, type Fields } from './receiver.js';

export const until = <Value>(condition: () => Value | Promise<Value>) =>
  vi.waitUntil(condition, { timeout: 45_000, interval: 20 });

/** A daily time that is half a day away, so it cannot come during a test. */
const FAR_OFF = `0 ${(new Date().getUTCHours() + 12) % 24} * * *`;

/** A config, an inventory and a data folder. Every host is `sshd`. */
export function makeSite(sshd: Sshd, hosts: string[], settings: object = {}) {
  const folder = scratch();
  const path = (name: string) => join(folder, name);
  function write(name: string, text: string) {
    writeFileSync(path(`${name}.new`), text);
    renameSync(path(`${name}.new`), path(name));
  }
  const usual = {
    inventory: ['hosts.ini'],
    dataDir: 'data',
    listen: 'off',
    attempts: 1,
    schedule: FAR_OFF,
    timezone: 'UTC',
    remotePath: 'dump.json',
    port: sshd.port,
  };
  const configure = (more: object) =>
    write('config.yaml', JSON.stringify({ ...usual, ...settings, ...more }));
  const list = (names: string[]) =>
    write(
      'hosts.ini',
      `[fleet]\n${names.map((name) => `${name} ansible_host=127.0.0.1\n`).join('')}`,
    );
  configure({});
  list(hosts);
  const env = { ...loginTo(sshd), HWCENSUS_CONFIG: path('config.yaml') };
  const cli = (...args: string[]) => runCli(args, { env });
  return { path, write, configure, list, env, cli };
}

export type Site = ReturnType<typeof makeSite>;

export async function launch(site: Site, env: NodeJS.ProcessEnv = {}) {
  const sockets = scratch();
  const [notify, journal] = await Promise.all([
    startReceiver(join(sockets, 'notify')),
    startReceiver(join(sockets, 'journal')),
  ]);
  const running = startCli(['daemon', '--log-format', 'journald'], {
    env: {
      ...site.env,
      NOTIFY_SOCKET: notify.address,
      HWCENSUS_JOURNAL_SOCKET: journal.address,
      ...env,
    },
  });
  onTestFinished(async () => void (running.child.kill('SIGKILL'), await running.ended));

  const events = (event: string, more: Fields = {}) =>
    journal.matching({ HWCENSUS_EVENT: event, ...more });
  /** Waits for the `count`th such entry, and gives it. */
  const logged = (event: string, more: Fields = {}, count = 1) =>
    until(() => events(event, more)[count - 1]);
  const status = () => notify.received.findLast((fields) => fields.STATUS)?.STATUS ?? '';
  const readies = () => notify.matching({ READY: '1' }).length;
  const outcomes = () => events('reloaded').length + events('reload-failed').length;
  async function reload() {
    const before = { readies: readies(), outcomes: outcomes() };
    running.child.kill('SIGHUP');
    await until(() => readies() > before.readies && outcomes() > before.outcomes);
  }
  const stop = () => (running.child.kill('SIGTERM'), running.ended);
  return { ...running, notify, journal, events, logged, status, readies, reload, stop };
}

export async function startDaemon(site: Site, env?: NodeJS.ProcessEnv) {
  const daemon = await launch(site, env);
  await until(() => daemon.readies() > 0);
  return daemon;
}
