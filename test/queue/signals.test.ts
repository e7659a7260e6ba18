import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sampleDump } from '../../src/demo/machines.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import { hosts, until } from './rig.js';
import { inDmz, site, timesLogged } from './site.js';

const DUMP = sampleDump({ name: 'web' });
let sshd: Sshd;
let hanging: string[];
beforeAll(async () => {
  sshd = await startSshd();
  sshd.put('dump.json', DUMP);
  hanging = ['--remote-path', sshd.hang('never.json')];
});
afterAll(() => sshd.stop());

const ACTIVE = 'hwcensus:dmz:pool-all:active';

describe.concurrent('during a run', () => {
  it("a killed worker's hosts go to the other, and every dump is stored once", async (t) => {
    const { worker, start, fleet, redis, dataDir } = await site(t, sshd);
    const [doomed, survivor] = await Promise.all([
      worker(['--concurrency', '3', ...hanging]),
      worker(['--concurrency', '1']),
    ]);
    const collecting = start(['collect', ...fleet(inDmz(hosts(10))), '--attempts', '1', '--json']);
    await until(async () => timesLogged(collecting, 'collected') === 7);
    await until(async () => (await redis.client.llen(ACTIVE)) === 3);
    doomed.child.kill('SIGKILL');

    const ended = await collecting.ended;
    expect(ended.code).toBe(0);
    const stored = ended.log().filter(({ event }) => event === 'collected');
    expect(stored.map(({ host }) => host).sort()).toEqual(hosts(10).sort());
    const files = readdirSync(join(dataDir, 'dumps'));
    expect(files.map((file) => readFileSync(join(dataDir, 'dumps', file)).equals(DUMP))).toEqual(
      Array(10).fill(true),
    );
    survivor.child.kill('SIGTERM');
    expect((await survivor.ended).code).toBe(0);
    expect(timesLogged(survivor, 'fetched')).toBe(10);
  });

  it("a killed coordinator's jobs and replies lapse, and its next run does what is left", async (t) => {
    const { worker, start, run, fleet, redis } = await site(t, sshd);
    const [stuck] = await Promise.all([
      worker(['--concurrency', '1', ...hanging]),
      worker(['--concurrency', '1']),
    ]);
    const args = ['collect', ...fleet(inDmz(hosts(4))), '--json'];
    const first = start(args);
    await until(() => timesLogged(first, 'collected') === 3);
    first.child.kill('SIGKILL');
    await until(async () => (await redis.client.keys('hwcensus:dmz:run:*')).length === 0);
    await until(async () => (await redis.client.llen(ACTIVE)) === 0);
    expect(timesLogged(stuck, 'failed')).toBe(0);

    stuck.child.kill('SIGTERM');
    await stuck.ended;
    expect((await run(args)).json().counts).toMatchObject({ collected: 1, skipped: 3 });
  });

  it('signals end the coordinator and the worker though Redis is frozen', async (t) => {
    const { worker, start, fleet, redis, folder } = await site(t, sshd);
    const working = await worker(hanging);
    const metrics = join(folder, 'hwcensus.prom');
    // With so long a wait, only the signal can end this run.
    const flags = ['--worker-wait', '1d', '--metrics-file', metrics, '--json'];
    const collecting = start(['collect', ...fleet(inDmz(hosts(2))), ...flags]);
    await until(async () => (await redis.client.llen(ACTIVE)) === 2);
    redis.freeze();
    collecting.child.kill('SIGINT');
    working.child.kill('SIGTERM');

    const ended = await collecting.ended;
    expect([ended.code, ended.json().counts.interrupted]).toEqual([130, 2]);
    expect(readFileSync(metrics, 'utf8')).toContain('hwcensus_zone_hosts{zone="dmz"} 2');
    expect((await working.ended).code).toBe(0);
  });
});
