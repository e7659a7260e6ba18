import pLimit from 'p-limit';
import type { Config } from '../config/load.js';
import type { Target } from '../config/target.js';
import { withDeadline } from './deadline.js';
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
}

/** Readies the ways to reach these hosts, or throws the local problem that would fail them all. */
export async function openLanes({ config, targets, notify }: LaneRequest): Promise<Lanes> {
  const { createSshFetcher } = await import('../ssh/fetcher.js');
  const ssh = createSshFetcher({ env: config.env, notify });
  try {
    await ssh.check(targets.filter((target) => target.problem === undefined));
  } catch (error) {
    await ssh.close();
    throw error;
  }
  const local = { fetch: withDeadline(ssh.fetch), withSlot: pLimit(config.settings.concurrency) };
  return { laneOf: () => local, close: () => ssh.close() };
}
