// A made-up, unprivileged account for the SSH servers of tests and benchmarks. It exists only for
// processes started here, so no user is created and nobody's real home or login scripts are used.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tool } from './tools.js';

export const USER = 'census';

export interface Account {
  folder: string;
  home: string;
  /** What a process needs to see the account. */
  env: Record<string, string>;
  /** Writes a file, named from the home folder, and returns its path. */
  put(name: string, content: string | Buffer, mode?: number): string;
  /** Puts a FIFO there, so that reading it hangs as on a stale NFS mount. */
  hang(name: string): string;
  /** Starts a server on a free port, and waits until its log shows `ready`. */
  serve(command: (port: number) => string[], ready: RegExp): Promise<number>;
  log(): string;
  setShell(path: string): void;
  remove(): Promise<void>;
}

/** Makes a key pair without a passphrase, and returns the public half as `type base64`. */
export function makeKey(path: string, type = 'ed25519', ...options: string[]): string {
  const size = type === 'rsa' ? ['-b', '2048'] : [];
  execFileSync(tool('ssh-keygen'), ['-q', '-t', type, ...size, '-N', '', '-f', path, ...options]);
  return fs.readFileSync(`${path}.pub`, 'utf8').split(' ').slice(0, 2).join(' ').trim();
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function releaseReaders(fifo: string): void {
  try {
    fs.closeSync(fs.openSync(fifo, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK));
  } catch {
    // Nobody is waiting on it.
  }
}

export function createAccount(password?: string): Account {
  const folder = fs.mkdtempSync(join(tmpdir(), 'hwcensus-host-'));
  const home = join(folder, 'home');
  const logFile = join(folder, 'log');
  const isRoot = process.getuid!() === 0;
  const [uid, gid] = isRoot ? [1000, 1000] : [process.getuid!(), process.getgid!()];
  // Root can be denied nothing. In a user namespace it owns the same files, without its powers.
  const unprivileged = isRoot
    ? ['unshare', `--map-user=${uid}`, `--map-group=${gid}`, '--pid', '--kill-child']
    : [];
  fs.mkdirSync(join(home, 'bin'), { recursive: true });
  const crypt = () => execFileSync('openssl', ['passwd', '-6', '-stdin'], { input: password });
  const hash = password === undefined ? 'x' : crypt().toString().trim();
  const setShell = (shell: string) =>
    fs.writeFileSync(join(folder, 'passwd'), `${USER}:${hash}:${uid}:${gid}::${home}:${shell}\n`);
  setShell('/bin/sh');
  fs.writeFileSync(join(folder, 'group'), `${USER}:x:${gid}:\n`);
  fs.writeFileSync(logFile, '');
  const env = {
    LD_PRELOAD: tool('libnss_wrapper.so'),
    NSS_WRAPPER_PASSWD: join(folder, 'passwd'),
    NSS_WRAPPER_GROUP: join(folder, 'group'),
    PATH: `${home}/bin:/usr/bin:/bin`,
  };
  const fifos = new Set<string>();
  const stoppers: (() => Promise<unknown>)[] = [];
  const log = () => fs.readFileSync(logFile, 'utf8');

  function clear(name: string): string {
    const path = join(home, name);
    if (fifos.delete(path)) releaseReaders(path);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.rmSync(path, { force: true });
    return path;
  }

  async function start(command: string[], ready: RegExp): Promise<boolean> {
    const [program, ...args] = [...unprivileged, ...command];
    const output = fs.openSync(logFile, 'a');
    const server = spawn(program!, args, { env, stdio: ['ignore', output, output] });
    fs.closeSync(output);
    const kill = () => server.kill('SIGKILL');
    process.once('exit', kill);
    let running = true;
    const exited = once(server, 'exit').finally(() => {
      running = false;
      process.off('exit', kill);
    });
    stoppers.push(() => (kill(), exited));
    while (running && !ready.test(log())) await Promise.race([sleep(10), exited]);
    return running;
  }

  process.setMaxListeners(process.getMaxListeners() + 1);
  return {
    folder,
    home,
    env,
    log,
    setShell,
    put(name, content, mode = 0o644) {
      const path = clear(name);
      fs.writeFileSync(path, content, { mode });
      return path;
    },
    hang(name) {
      const path = clear(name);
      execFileSync('mkfifo', [path]);
      fifos.add(path);
      return path;
    },
    async serve(command, ready) {
      // Another process can take the port between our look and the server's bind.
      for (let tries = 0; tries < 5; tries++) {
        const port = await freePort();
        if (await start(command(port), ready)) return port;
      }
      throw new Error(`The test server did not start:\n${log()}`);
    },
    async remove() {
      fifos.forEach(releaseReaders);
      await Promise.all(stoppers.map((stop) => stop()));
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
