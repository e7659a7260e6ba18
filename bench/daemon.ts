import { setTimeout as sleep } from 'node:timers/promises';
import { jsonLines, startCli } from '../test/support/cli.js';
import { addresses, checkArrived, withFleet } from './fleet.js';
import { megabytes } from './measure.js';

const SAMPLED_RUNS = [1, 100, 200, 300, 400, 500];

/** A scheduled run each second, of five hosts that answer and one that refuses. */
export function benchDaemon() {
  return withFleet(async ({ workspace, flags }) => {
    const cwd = workspace([...addresses(5), '127.0.0.1:1']);
    const settings = [
      '--schedule',
      '* * * * * *',
      '--attempts',
      '2',
      '--retry-min',
      '10ms',
      '--metrics-file',
      'metrics',
      '--on-failure',
      'true',
    ];
    const env = { NODE_OPTIONS: `--expose-gc --import ${new URL('probe.mjs', import.meta.url)}` };
    const { child, stdout, stderr, ended } = startCli(['daemon', ...flags, ...settings], {
      cwd,
      env,
    });
    async function until(done: () => boolean) {
      while (!done()) {
        if (child.exitCode !== null) throw new Error(`the daemon ended:\n${stderr().slice(-2000)}`);
        await sleep(200);
      }
    }
    for (const [index, runs] of SAMPLED_RUNS.entries()) {
      await until(() => stderr().split('"event":"run-finished"').length > runs);
      child.kill('SIGUSR2');
      await until(() => jsonLines(stdout()).length > index);
    }
    child.kill();
    await ended;
    checkArrived(cwd, 5);
    return jsonLines(stdout()).map(({ heapUsed, rss, descriptors, timers }, index) => ({
      runs: SAMPLED_RUNS[index],
      heap: `${(heapUsed / 1e6).toFixed(1)} MB`,
      resident: megabytes(rss),
      descriptors,
      timers,
    }));
  });
}
