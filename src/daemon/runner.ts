import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { collect } from '../collector/collect.js';
import type { Mode } from '../collector/plan.js';
import type { RunListener, RunResult } from '../collector/result.js';
import { loadFleet } from '../config/fleet.js';
import type { Config } from '../config/load.js';
import { toTargets } from '../config/resolve.js';
import type { Target } from '../config/target.js';
import { Fatal } from '../fatal.js';
import { logError } from '../observe/log.js';
import { publishEvents, publishMetrics } from '../observe/publish.js';
import { runLogger } from '../observe/run-log.js';

export interface RunOrder {
  mode: Mode;
  /** Names in the inventory. Without any, all of it is selected. */
  hosts?: readonly string[];
}

export interface StartedRun {
  runId: string;
  /** Never rejects. Undefined if the run ended in an error, which has been logged. */
  ended: Promise<RunResult | undefined>;
}

/** Makes the runs of a long-lived process, one at a time. */
export class Runner {
  private readonly stopping = new AbortController();
  private readonly background = new Set<Promise<unknown>>();
  private busy = false;

  constructor(
    readonly config: Config,
    private readonly logger: Logger,
  ) {}

  /**
   * Resolves once the run holds the lock. Otherwise it throws a `Fatal`: `locked` while another
   * run is on, and `usage` for a host that is not in the inventory.
   */
  start(order: RunOrder): Promise<StartedRun> {
    if (this.busy)
      return Promise.reject(
        new Fatal('locked', 'A run is in progress. Try again when it has ended.'),
      );
    this.busy = true;
    const runId = randomUUID();
    return new Promise((resolve, reject: (error: unknown) => void) => {
      let started = false;
      const onStart: RunListener = ({ type }) => {
        if (type !== 'run-started') return;
        started = true;
        resolve({ runId, ended });
      };
      const ended = this.run(order, runId, onStart).catch((error: unknown) => {
        if (started) logError(this.logger, error, { runId });
        else reject(error);
        return undefined;
      });
      this.track(ended);
    });
  }

  /** Interrupts the run in progress, and waits until it is recorded. */
  async stop(): Promise<void> {
    this.stopping.abort(new Error('hwcensus is stopping'));
    while (this.background.size > 0) await Promise.all(this.background);
  }

  private track(work: Promise<unknown>): void {
    this.background.add(work);
    void work.finally(() => this.background.delete(work));
  }

  private async select({ hosts }: RunOrder, runId: string): Promise<Target[]> {
    const notify = (message: string): void => this.logger.warn({ runId, event: 'notice' }, message);
    const fleet = await loadFleet(this.config, { notify, signal: this.stopping.signal });
    const targets = toTargets(this.config, fleet);
    if (!hosts) return targets;
    const byName = new Map(targets.map((target) => [target.name, target]));
    return [...new Set(hosts)].map((name) => {
      const target = byName.get(name);
      if (!target) throw new Fatal('usage', `${name} is not in the inventory.`);
      return target;
    });
  }

  private async run(order: RunOrder, runId: string, onStart: RunListener): Promise<RunResult> {
    const { logger } = this;
    const { signal } = this.stopping;
    try {
      const targets = await this.select(order, runId);
      // Whoever asked gets an answer now, not after another process's run.
      const config = { ...this.config, settings: { ...this.config.settings, waitLock: 0 } };
      const listeners = [runLogger(logger), onStart];
      const result = await collect({ config, targets, mode: order.mode, runId, signal, listeners });
      await publishMetrics(config, logger);
      this.track(publishEvents(config, logger, signal));
      return result;
    } finally {
      this.busy = false;
    }
  }
}
