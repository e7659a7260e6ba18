import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createAccount, makeKey, USER } from './account.js';
import type { Sshd } from './sshd.js';
import { tool } from './tools.js';

export type Dropbear = Pick<
  Sshd,
  'address' | 'port' | 'user' | 'identity' | 'knownHosts' | 'home' | 'put' | 'log' | 'stop'
>;

/** A real Dropbear on a loopback port. It has SFTP only if the system has OpenSSH's server for it. */
export async function startDropbear(): Promise<Dropbear> {
  const account = createAccount();
  const file = (name: string) => join(account.folder, name);
  const report = execFileSync(tool('dropbearkey'), ['-t', 'ed25519', '-f', file('host_key')], {
    stdio: 'pipe',
  });
  const [hostKey] = /^ssh-ed25519 \S+/m.exec(report.toString())!;
  writeFileSync(file('known_hosts'), `127.0.0.1,[127.0.0.1]:* ${hostKey}\n`);
  account.put('.ssh/authorized_keys', `${makeKey(file('identity'))}\n`, 0o600);
  const options = ['-F', '-E', '-e', '-s', '-r', file('host_key'), '-P', file('pid')];
  const port = await account.serve(
    (port) => [tool('dropbear'), ...options, '-p', `127.0.0.1:${port}`],
    /Not backgrounding/,
  );
  const { home, put, log, remove: stop } = account;
  const [identity, knownHosts] = [file('identity'), file('known_hosts')];
  return { address: '127.0.0.1', port, user: USER, identity, knownHosts, home, put, log, stop };
}
