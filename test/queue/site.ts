// The built executable as coordinator and workers, with a real Redis and a real sshd.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TestContext } from 'vitest';
import { loginTo, startCli, type Running } from '../support/cli.js';
import { startRedis, type RedisOptions } from '../support/redis.js';
import { scratch } from '../support/scratch.js';
import type { Sshd } from '../support/sshd.js';
import { until } from './rig.js';

export async function site({ onTestFinished }: TestContext, sshd: Sshd, options?: RedisOptions) {
  const redis = await startRedis(options);
  const folder = scratch();
  const dataDir = join(folder, 'data');
  const started: Running[] = [];
  onTestFinished(async () => {
    for (const { child } of started) child.kill('SIGKILL');
    await Promise.all([...started.map(({ ended }) => ended), redis.stop()]);
  });

  /** It has no key and trusts no host, unless `env` says so. */
  function start(args: string[], env: NodeJS.ProcessEnv = {}): Running {
    const own = { HWCENSUS_QUEUE: redis.url, HWCENSUS_DATA_DIR: dataDir };
    started.push(startCli(args, { env: { ...own, ...env } }));
    return started.at(-1)!;
  }

  async function worker(args: string[] = [], env: NodeJS.ProcessEnv = {}): Promise<Running> {
    const own = { ...loginTo(sshd), HWCENSUS_REMOTE_PATH: 'dump.json', ...env };
    const running = start(['worker', '--zone', 'dmz', ...args], own);
    await until(() => running.stderr().includes('worker-started') || running.child.exitCode);
    if (running.child.exitCode) throw new Error(running.stderr());
    return running;
  }

  /** The arguments for a config file in which each of these hosts is the sshd, in that zone. */
  function fleet(zones: Record<string, string | undefined>): string[] {
    const entries = Object.entries(zones).map(([name, zone]) => [
      name,
      { address: sshd.address, port: sshd.port, zone },
    ]);
    const file = join(folder, 'hwcensus.yaml');
    writeFileSync(file, JSON.stringify({ hosts: Object.fromEntries(entries) }));
    return ['--config', file];
  }

  const run = (args: string[], env?: NodeJS.ProcessEnv) => start(args, env).ended;
  return { redis, folder, dataDir, start, run, worker, fleet };
}

export const inDmz = (names: string[]) => Object.fromEntries(names.map((name) => [name, 'dmz']));

export const timesLogged = ({ stderr }: Running, event: string) =>
  stderr().split(`"event":"${event}"`).length - 1;
