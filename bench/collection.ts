import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { startProxy } from '../test/support/proxy.js';
import { addresses, checkArrived, withFleet, type Fleet } from './fleet.js';
import { measure, median, medianWall, megabytes, spread } from './measure.js';

const ROUND_TRIP_MS = 200;

/** Round trips after TCP's own: the time that the delay adds, over the delay. */
export function benchLatency() {
  return withFleet(async ({ sshd, workspace, collect, remotePath }) => {
    const proxy = await startProxy(sshd);
    const clients = {
      scp: `scp -q -F ssh_config 127.0.0.1:${remotePath} out/dump`,
      'hwcensus, SFTP': collect('--force'),
      'hwcensus, SCP': collect('--force', '--transport', 'scp'),
    };
    const trips: Record<string, number> = {};
    for (const [client, command] of Object.entries(clients)) {
      const cwd = workspace(['127.0.0.1'], proxy.port);
      await proxy.mend();
      const near = await medianWall(command, 5, { cwd });
      await proxy.set({ kind: 'delay', ms: ROUND_TRIP_MS / 2 });
      trips[client] = ((await medianWall(command, 5, { cwd })) - near) / (ROUND_TRIP_MS / 1000);
      checkArrived(cwd, 1);
    }
    await proxy.stop();
    return Object.entries(trips).map(([client, count]) => ({
      client,
      'round trips': count.toFixed(1),
      ratio: (count / trips.scp!).toFixed(2),
    }));
  });
}

export function benchScale() {
  return withFleet(async ({ workspace, collect }) => {
    const rows = [];
    for (const hosts of [1000, 10_000]) {
      const cwd = workspace(addresses(hosts));
      const { wall, cpu, peakRssBytes, peakDescriptors } = await measure(collect(), { cwd });
      checkArrived(cwd, hosts);
      const again = await medianWall(collect(), 5, { cwd });
      rows.push({
        hosts,
        'wall, s': wall.toFixed(1),
        'CPU, s': cpu.toFixed(1),
        resident: megabytes(peakRssBytes),
        descriptors: peakDescriptors,
        'again, all done, s': again.toFixed(2),
      });
    }
    return rows;
  });
}

/** Seconds from the start of a run to its last success, on a day after the same fleet was tried. */
async function untilHealthyAreDone(
  { workspace, collect }: Fleet,
  hosts: string[],
  exitCode: number,
) {
  const cwd = workspace(hosts);
  // Days that lie 25 hours apart are never the same.
  await measure(collect('--timezone', 'Pacific/Pago_Pago', '--attempts', 1), { cwd, exitCode });
  const { stderr } = await measure(collect('--timezone', 'Pacific/Kiritimati', '--attempts', 1), {
    cwd,
    exitCode,
  });
  const times = (event: string) =>
    [...stderr.matchAll(new RegExp(`"time":"([^"]+)".*"event":"${event}"`, 'g'))].map(([, time]) =>
      Date.parse(time!),
    );
  const successes = times('collected');
  checkArrived(cwd, successes.length);
  return {
    seconds: (successes.at(-1)! - times('run-started')[0]!) / 1000,
    healthy: successes.length,
  };
}

export function benchSilent() {
  return withFleet(async (fleet) => {
    const silent = createServer((socket) => socket.resume().on('error', () => {})).listen(
      0,
      '0.0.0.0',
    );
    await once(silent, 'listening');
    const { port } = silent.address() as AddressInfo;
    const mixed = addresses(400).map((host, index) =>
      index % 10 === 0 ? `${host}:${port}` : host,
    );
    const healthy = mixed.filter((host) => !host.includes(':'));
    const rounds = [];
    for (let round = 0; round < 3; round++) {
      const [alone, among] = [
        await untilHealthyAreDone(fleet, healthy, 0),
        await untilHealthyAreDone(fleet, mixed, 2),
      ];
      if (among.healthy !== healthy.length) {
        throw new Error(`only ${among.healthy} healthy hosts were collected`);
      }
      rounds.push({ alone: alone.seconds, among: among.seconds });
    }
    silent.close();
    return [
      {
        '360 healthy hosts alone, s': median(rounds.map(({ alone }) => alone)).toFixed(2),
        'among 40 silent ones, s': median(rounds.map(({ among }) => among)).toFixed(2),
        ratio: spread(rounds.map(({ alone, among }) => among / alone)),
      },
    ];
  });
}
