import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sampleDump } from '../../src/demo/machines.js';
import { loginTo, startCli } from '../support/cli.js';
import { startRedis } from '../support/redis.js';
import { runWith } from '../support/runs.js';
import { scratch } from '../support/scratch.js';
import { startSshd } from '../support/sshd.js';
import { schemaOf } from './openapi.js';
import { printed, startServe } from './serve.js';

const PATIENCE = { timeout: 30_000 };

test('the page, the API and the metrics show live workers, and outlast Redis', async () => {
  const dataDir = join(scratch(), 'data');
  for (const zone of ['dmz', 'lab']) {
    await runWith(dataDir, { [`${zone}01`]: sampleDump({ name: zone }) }, { flags: { zone } });
  }
  const [redis, sshd] = await Promise.all([startRedis(), startSshd()]);
  const queue = ['--queue', redis.url];
  const worker = startCli(['worker', '--zone', 'dmz', ...queue], { env: loginTo(sshd) });
  onTestFinished(async () => {
    worker.child.kill('SIGKILL');
    await Promise.all([worker.ended, redis.stop(), sshd.stop()]);
  });
  const served = await startServe(['--data-dir', dataDir, ...queue]);
  onTestFinished(async () => void (await served.stop()));
  await printed(worker, /worker-started/);
  const schema = schemaOf(await served.json('/api/v1/openapi.json'), '/zones', 'get', 200);
  const zones = async () => schema.parse(await served.json('/api/v1/zones'));

  // On a busy machine one question to Redis may time out, and the next one is answered.
  await expect.poll(zones, PATIENCE).toMatchObject({
    items: [
      { zone: 'dmz', hosts: 1, workers: [{ concurrency: 32 }] },
      { zone: 'lab', hosts: 1, workers: [] },
    ],
  });
  await expect.poll(() => served.text('/'), PATIENCE).toMatch(/>dmz<.*1 worker.*>lab<.*No worker/);
  await expect
    .poll(() => served.text('/metrics'), PATIENCE)
    .toContain('hwcensus_zone_workers{zone="dmz"} 1');
  expect((await served.json('/api/v1/hosts?zone=dmz')).items).toMatchObject([{ host: 'dmz01' }]);

  redis.freeze();
  const unknown = { items: [{ workers: null }, { workers: null }], problem: expect.any(String) };
  await expect.poll(zones, PATIENCE).toMatchObject(unknown);
  expect(await served.text('/')).toContain('Cannot use Redis');
});
