import pLimit from 'p-limit';
import type { Config } from '../config/load.js';
import type { Target } from '../config/target.js';
import { Fatal } from '../fatal.js';
import { withDeadline } from './deadline.js';
import { Failure } from './failure.js';
import type { Fetch } from './fetch.js';

/** A way to fetch, and the bound on how many hosts use it at once. */
export interface Lane {
  fetch: Fetch;
  withSlot: <Result>(work: () => Promise<Result>) => Promise<Result>;
}

export interface Lanes {
  laneOf: (target: Target) => Lane;
  close: () => Promise<void>;
}

export interface LaneRequest {
  config: Config;
  targets: readonly Target[];
  notify: (message: string) => void;
  /** Gives up the wait for Redis's first answer. */
  signal?: AbortSignal;
  /** Without Redis, only the zones' hosts fail, and not the run. */
  bearsQueueOutage?: boolean;
}

const hasZone = ({ settings }: Target): boolean => settings.zone !== undefined;

/** The lane of the hosts that have no zone. */
export async function openLocal({ config, targets, notify }: LaneRequest): Promise<Lanes> {
  const { createSshFetcher } = await import('../ssh/fetcher.js');
  const ssh = createSshFetcher({ env: config.env, notify });
  try {
    await ssh.check(targets.filter((target) => !hasZone(target) && target.problem === undefined));
  } catch (error) {
    await ssh.close();
    throw error;
  }
  const local = { fetch: withDeadline(ssh.fetch), withSlot: pLimit(config.settings.concurrency) };
  return { laneOf: () => local, close: () => ssh.close() };
}

export function checkQueueIsSet(config: Config, targets: readonly Target[]): void {
  const zoned = targets.find(hasZone);
  if (!zoned || config.settings.queue !== undefined) return;
  throw new Fatal(
    'config',
    `${zoned.name} is in zone ${zoned.settings.zone ?? ''}, but no queue is set. Give --queue URL to reach that zone's workers, or remove the zone to collect from here.`,
  );
}

function failingLane({ message }: Fatal): Lane {
  const hint = 'Mend that, and the next pass collects these hosts.';
  const failure = new Failure('no-worker', message, { hint, retried: false });
  return { fetch: () => Promise.reject(failure), withSlot: pLimit(1) };
}

/** Readies the ways to reach these hosts, or throws the local problem that would fail them all. */
export async function openLanes(request: LaneRequest): Promise<Lanes> {
  const { config, targets } = request;
  checkQueueIsSet(config, targets);
  const local = await openLocal(request);
  // A queue that only the config file names does not hold up hosts that can do without it.
  if (!targets.some(hasZone) && !config.overrides.queue) return local;
  try {
    const zones = await (await import('../queue/coordinator.js')).openZoneLanes(request);
    return {
      laneOf: (target) => zones.byZone.get(target.settings.zone ?? '') ?? local.laneOf(target),
      async close() {
        await Promise.all([zones.close(), local.close()]);
      },
    };
  } catch (error) {
    if (request.bearsQueueOutage && error instanceof Fatal) {
      const failing = failingLane(error);
      return { ...local, laneOf: (target) => (hasZone(target) ? failing : local.laneOf(target)) };
    }
    await local.close();
    throw error;
  }
}
