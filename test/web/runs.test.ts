import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import { serveFleetOf } from './live-fleet.js';
import { schemaOf } from './openapi.js';
import { printed, type Served } from './serve.js';

const PATIENCE = { timeout: 30_000 };

let sshd: Sshd;
beforeAll(async () => void (sshd = await startSshd()));
afterAll(() => sshd.stop());

describe('POST /api/v1/runs', () => {
  let served: Served;
  beforeAll(async () => void (served = await serveFleetOf(sshd, ['good', 'missing'])));
  afterAll(() => served.stop());

  /** A run is recorded as ended a moment before it lets go of the lock. */
  const order = (body: unknown) =>
    vi.waitUntil(async () => {
      const reply = await served.post('/api/v1/runs', body);
      return reply.status !== 409 && reply;
    }, PATIENCE);

  async function countsOfRun(body: unknown) {
    const reply = await order(body);
    const document = await served.json('/api/v1/openapi.json');
    expect(reply.status).toBe(202);
    schemaOf(document, '/runs', 'post', 202).parse(await reply.json());
    await expect.poll(async () => (await served.get('/progress')).status, PATIENCE).toBe(204);
    return (await served.json(reply.headers.get('location')!)).counts;
  }

  test('collects all, the failed or the named hosts, also those done today', async () => {
    expect(await countsOfRun('')).toMatchObject({ collected: 1, failed: 1, skipped: 0 });
    expect(await countsOfRun({ hosts: 'failed' })).toMatchObject({
      collected: 0,
      failed: 1,
      skipped: 1,
    });
    expect(await countsOfRun({ hosts: ['good'] })).toMatchObject({
      collected: 1,
      failed: 0,
      skipped: 0,
    });
    expect(await countsOfRun({ hosts: 'all' })).toMatchObject({
      collected: 1,
      failed: 1,
      skipped: 0,
    });
  });

  test.each([
    [{ host: 'good' }, 'There is no field "host"'],
    [{ hosts: [] }, 'not clear which hosts'],
    [{ hosts: 'good' }, 'not clear which hosts'],
    [{ hosts: [1] }, 'not clear which hosts'],
    [['good'], 'not an object'],
    ['hosts=all', 'not JSON'],
  ])('starts nothing for %j', async (body, words) => {
    const { total } = await served.json('/api/v1/runs');
    const reply = await order(body);
    expect([reply.status, (await reply.json()).error.message]).toEqual([
      400,
      expect.stringContaining(words),
    ]);
    expect((await served.json('/api/v1/runs')).total).toBe(total);
  });

  test('collects no host outside the inventory', async () => {
    const outsider = `${sshd.address}:${sshd.port}`;
    const reply = await order({ hosts: ['good', outsider] });
    expect([reply.status, (await reply.json()).error.message]).toEqual([
      400,
      `${outsider} is not in the inventory.`,
    ]);
  });

  test('reads a body whose length is not announced, up to the same limit', async () => {
    const statusFor = async (text: string) => {
      const body = new Blob([text]).stream();
      return (await fetch(`${served.url}/api/v1/runs`, { method: 'POST', body, duplex: 'half' }))
        .status;
    };
    expect([await statusFor('{"hosts": []}'), await statusFor(' '.repeat(2 ** 20 + 1))]).toEqual([
      400, 413,
    ]);
  });

  test('refuses a body of more than a mebibyte', async () => {
    const reply = await served.post('/api/v1/runs', ' '.repeat(2 ** 20 + 1));
    expect([reply.status, (await reply.json()).error.code]).toEqual([413, 'too-large']);
  });
});

test.each(['SIGTERM', 'SIGINT'] as const)(
  'a second run gets 409, and %s interrupts the first and exits 0',
  async (signal) => {
    const served = await serveFleetOf(sshd, ['hung']);
    onTestFinished(async () => void (await served.stop()));
    expect((await served.post('/api/v1/runs', {})).status).toBe(202);
    const second = await served.post('/api/v1/runs', {});
    expect([second.status, (await second.json()).error.code]).toEqual([409, 'run-in-progress']);

    expect((await served.stop(signal)).code).toBe(0);
    const status = await runCli(['status', '--json', ...served.args]);
    expect(status.json()).toMatchObject([{ host: 'hung', outcome: 'interrupted' }]);
  },
);

test("another process's run shows its progress, and is waited for", async () => {
  const served = await serveFleetOf(sshd, ['good', 'hung']);
  const collect = startCli(['collect', ...served.args], { env: served.env });
  onTestFinished(async () => {
    collect.child.kill();
    await Promise.all([served.stop(), collect.ended]);
  });
  await printed(collect, /"event":"collected"/);
  expect(await served.text('/')).toContain('1 of 2 done');
  expect((await served.json('/api/v1/runs')).items).toMatchObject([{ result: 'running' }]);
  expect((await served.post('/api/v1/runs', {})).status).toBe(409);
});
