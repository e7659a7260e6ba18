import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startProxy } from '../support/proxy.js';
import { scratch } from '../support/scratch.js';
import { startSshd, type Sshd, type SshdOptions } from '../support/sshd.js';
import {
  CLIENTS,
  DUMP,
  failureOf,
  fetcherWith,
  forThisTest,
  processesWith,
  sshConfig,
  stopper,
  targetOf,
  until,
} from './attempt.js';

const FAST = 'KexAlgorithms curve25519-sha256';
const knownHosts = join(scratch({ known_hosts: '' }), 'known_hosts');
let host: Sshd, bastion: Sshd;

async function trusted(options: SshdOptions = {}): Promise<Sshd> {
  const server = await startSshd({ ...options, config: [FAST, ...(options.config ?? [])] });
  server.authorize((host ?? server).publicKey);
  writeFileSync(knownHosts, readFileSync(server.knownHosts), { flag: 'a' });
  return server;
}

beforeAll(async () => {
  host = await trusted({ sftp: 'internal' });
  bastion = await trusted({ config: ['MaxStartups 10:30:100'] });
  host.put('dump.json', DUMP);
});
afterAll(() => Promise.all([host.stop(), bastion.stop()]));

const hop = ({ port }: { port: number }) => `census@127.0.0.1:${port}`;

describe.each(CLIENTS)('the %s client', (client) => {
  const behind = (jump: string | undefined, own = {}) =>
    targetOf(host, { client, knownHosts, jump, ...own });

  test('brings a crowd through a bastion with default MaxStartups, on one login', async () => {
    const logins = bastion.logins();
    const { gets } = fetcherWith();
    let left = client === 'builtin' ? 200 : 24;
    const slot = async () => {
      while (left-- > 0) await gets(behind(hop(bastion)));
    };
    await Promise.all(Array.from({ length: 32 }, slot));
    expect(bastion.logins()).toBe(logins + 1);
  }, 180_000);

  test('follows a chain from ssh_config, and leaves nothing behind', async () => {
    const [first, second] = [
      await forThisTest(startProxy(bastion)),
      await forThisTest(startProxy(bastion)),
    ];
    const config = sshConfig(
      `Host outer\n HostName 127.0.0.1\n Port ${first.port}\n User census\nHost db\n HostName 127.0.0.1\n ProxyJump outer,${hop(second)}`,
    );
    const TMPDIR = scratch();
    const { gets, close } = fetcherWith({ TMPDIR });
    await gets({ ...behind(undefined, { sshConfig: config }), address: 'db' });
    expect([first.connections(), second.connections()]).toEqual([1, 1]);
    await close();
    expect(readdirSync(TMPDIR)).toEqual([]);
    await until(() => processesWith(TMPDIR).length + first.open() + second.open() === 0);
  });

  test('blames a dropped bastion, and connects to it again', async () => {
    const link = await forThisTest(startProxy(bastion));
    const stuck = await forThisTest(startProxy(host, { kind: 'freeze', afterBytes: 20_000 }));
    const { gets, fails } = fetcherWith();
    const attempt = fails(behind(hop(link), { port: stuck.port }));
    await until(() => stuck.bytes() >= 20_000);
    link.dropAll();
    expect(await attempt).toMatchObject({ code: 'disconnected', via: `127.0.0.1:${link.port}` });
    await gets(behind(hop(link)));
    expect(link.connections()).toBe(2);
  });

  test('dials a dead bastion once, and gives all its hosts the same cause', async () => {
    const dead = await forThisTest(startProxy(bastion, { kind: 'cut', afterBytes: 0 }));
    const { fails, fetch } = fetcherWith();
    const failures = await Promise.all(
      [host.port, bastion.port, dead.port].map((port) => fails(behind(hop(dead), { port }))),
    );
    const via = `127.0.0.1:${dead.port}`;
    const message = `The jump host ${via} failed. The connection was closed before any SSH greeting.`;
    for (const failure of failures) {
      expect(failure).toMatchObject({ code: 'disconnected', via, message, retried: true });
    }
    expect(dead.connections()).toBe(1);
    await dead.mend();
    await expect.poll(() => fetch(behind(hop(dead))), { timeout: 50_000 }).toHaveProperty('bytes');
  });

  test("checks the bastion's key, and does not ask a refusing bastion again", async () => {
    const link = await forThisTest(startProxy(bastion));
    const { fails } = fetcherWith();
    const untrusted = await fails(behind(hop(link), { knownHosts: host.knownHosts }));
    expect(untrusted).toMatchObject({ code: 'host-key-changed', via: `127.0.0.1:${link.port}` });
    for (const port of [host.port, bastion.port]) {
      expect((await fails(behind(`nobody@127.0.0.1:${link.port}`, { port }))).code).toBe('auth');
    }
    expect(link.connections()).toBe(2);
  });

  test("keeps a host's own failure apart from the bastion's", async () => {
    const closed = await forThisTest(startProxy(host, { kind: 'refuse' }));
    const silent = await forThisTest(startProxy(host, { kind: 'silent' }));
    const { fails, fetch, gets } = fetcherWith();
    expect(await fails(behind(hop(bastion), { port: closed.port }))).toMatchObject({
      code: 'refused',
      via: undefined,
    });
    const { ask, stop } = stopper();
    const attempt = failureOf(fetch(behind(hop(bastion), { port: silent.port }), stop));
    await until(() => silent.open() === 1);
    ask.abort();
    await attempt;
    await gets(behind(hop(bastion)));
    await until(() => silent.open() === 0);
  });

  test('says when the bastion forbids forwarding', async () => {
    const closed = await forThisTest(trusted({ config: ['AllowTcpForwarding no'] }));
    expect(await fetcherWith().fails(behind(hop(closed)))).toMatchObject({
      message: `The jump host 127.0.0.1:${closed.port} does not allow this forwarding.`,
      retried: false,
    });
  });

  test('connects through ProxyCommand, unless --jump none is given', async () => {
    const command = `ssh -F none -i ${host.identity} -o UserKnownHostsFile=${knownHosts} -p ${bastion.port} -W %h:%p %r@127.0.0.1`;
    const logins = bastion.logins();
    const { gets } = fetcherWith();
    for (const jump of [undefined, 'none']) {
      await gets(behind(jump, { sshConfig: sshConfig(`ProxyCommand ${command}`) }));
    }
    expect(bastion.logins()).toBe(logins + 1);
  });

  test('passes on what a failing ProxyCommand said', async () => {
    const { fails } = fetcherWith();
    const running = (command: string) =>
      fails(behind(undefined, { sshConfig: sshConfig(`ProxyCommand ${command}`) }));
    expect(await running(`sh -c 'echo "token for %h expired" >&2'`)).toMatchObject({
      code: 'unreachable',
      message: 'ProxyCommand failed: token for 127.0.0.1 expired.',
    });
    expect((await running('no-such-proxy %h')).code).toBe('config');
  });
});

test("the system's ssh decides on a jump host that depends on Match exec", async () => {
  const link = await forThisTest(startProxy(bastion, { kind: 'cut', afterBytes: 0 }));
  const config = sshConfig(`Match exec true\n ProxyJump none\nMatch all\n ProxyJump ${hop(link)}`);
  await fetcherWith().gets(targetOf(host, { client: 'openssh', sshConfig: config }));
  expect(link.connections()).toBe(0);
});
