import fc from 'fast-check';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { HOUR } from '../../src/text/units.js';
import { processesWith } from '../ssh/attempt.js';
import { startProxy, type Fault } from '../support/proxy.js';
import { runWith } from '../support/runs.js';
import { startSshd, type Sshd } from '../support/sshd.js';
import {
  announcedIn,
  checkFinished,
  checkInvariants,
  dumpOf,
  faultyFleet,
  LONG,
  seeded,
} from './harness.js';

const WAYS = ['builtin', 'openssh'].flatMap((client) =>
  ['sftp', 'scp', 'command'].map((way) => ({ client, way })),
);
/** Failures by which a fault may show. */
const CODES = {
  cut: ['disconnected'],
  freeze: ['connect-timeout', 'timeout'],
  drip: ['connect-timeout', 'timeout'],
};

let sshd: Sshd;
beforeAll(async () => void (sshd = await startSshd({ sftp: 'internal' })));
afterAll(() => sshd.stop());

/** Places in the server's stream of `total` bytes, from before the banner to the last of them. */
function stages(total: number): number[] {
  const handshake = total - dumpOf('h0', 2).length;
  const within = (min: number, max: number, count: number) =>
    seeded(fc.integer({ min, max }), count);
  // Each packet of the handshake is longer than 24 bytes.
  const everyPacket = (from: number, to: number) =>
    Array.from({ length: (to - from) / 24 }, (_, step) => from + step * 24);
  return LONG
    ? [
        ...everyPacket(0, handshake),
        ...within(handshake, total, 10),
        ...everyPacket(total - 480, total),
        total - 1,
      ]
    : [5, ...within(50, handshake, 2), ...within(handshake, total - 1000, 1), total - 1];
}

it.each(WAYS)(
  'keeps every dump when $way by the $client client is cut or frozen at any stage',
  { timeout: LONG ? HOUR : 180_000 },
  async ({ client, way }) => {
    async function fleetWith(faults: Fault[]) {
      const proxies = await Promise.all(faults.map((fault) => startProxy(sshd, fault)));
      onTestFinished(async () => void (await Promise.all(proxies.map((proxy) => proxy.stop()))));
      const own = proxies.map(({ port }, index) => ({
        port,
        client,
        attempts: 1,
        connectTimeout: '1m',
        ...(way === 'command' ? { command: `cat h${index}` } : { transport: way }),
        // Only a host that cannot end by itself is given little time.
        ...(['freeze', 'drip'].includes(faults[index]!.kind) && { timeout: LONG ? '5s' : '2s' }),
      }));
      const fleet = faultyFleet(sshd, own);
      fleet.serve(2);
      return { ...fleet, proxies };
    }
    const sample = await fleetWith([{ kind: 'none' }]);
    expect((await sample.start(['collect']).ended).code).toBe(0);
    const total = sample.proxies[0]!.bytes();

    const faults = [
      ...stages(total).flatMap((afterBytes) => [
        { kind: 'cut', afterBytes } as const,
        { kind: 'freeze', afterBytes } as const,
      ]),
      { kind: 'drip', afterBytes: 0, everyMs: 1000 } as const,
      { kind: 'drip', afterBytes: total - 2000, everyMs: 1000 } as const,
    ];
    const fleet = await fleetWith(faults);
    await runWith(
      fleet.data,
      Object.fromEntries(fleet.names.map((name) => [name, dumpOf(name, 1)])),
    );
    const run = await fleet.start(['collect', '--force', '--json']).ended;

    const recorded = checkInvariants(fleet.data, { hosts: announcedIn(run.stderr), generation: 2 });
    for (const [index, { host, outcome, error }] of run.json().hosts.entries()) {
      const fault = faults[index]!;
      // The last bytes only say goodbye: by then the dump may have arrived.
      if (outcome === 'collected' && fault.afterBytes > total - 1000) continue;
      expect(
        CODES[fault.kind],
        `${JSON.stringify(fault)} of ${total}: ${error?.message}`,
      ).toContain(error?.code);
      expect(recorded.get(host)).toEqual({ outcome: 'failed', generation: 1 });
    }
    expect(fleet.proxies.flatMap(({ port }) => processesWith(`-p\0${port}\0`))).toEqual([]);
    await vi.waitUntil(() => fleet.proxies.every((proxy) => proxy.open() === 0), 30_000);

    await runWith(
      fleet.data,
      Object.fromEntries(fleet.names.map((name) => [name, dumpOf(name, 2)])),
      { flags: { retryFailed: true } },
    );
    checkFinished(fleet.data, fleet.names, 2);
    if (LONG) console.log(`${faults.length} faults`);
  },
);
