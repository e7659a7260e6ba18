// One zone's lane: a loop that takes replies, looks at the workers and sends jobs, in that order.
// As no two of these overlap, a job that is gone with no reply waiting is certain to be lost.
import type { Redis } from 'ioredis';
import pLimit from 'p-limit';
import { Failure } from '../collector/failure.js';
import type { Fetch } from '../collector/fetch.js';
import type { Lane } from '../collector/lanes.js';
import { formatDuration, SECOND } from '../text/units.js';
import { troubleText } from './connection.js';
import type { Endpoint } from './endpoint.js';
import { JobQueues } from './job-queues.js';
import { newRunToken } from './job.js';
import { jobKey, LAPSE_MS } from './keys.js';
import { Mailbox } from './mailbox.js';
import { Pools } from './pools.js';
import { liveWorkers } from './presence.js';
import { longestReply } from './reply.js';
import { Tickets } from './tickets.js';
import { pause } from './waiting.js';

const POLL_MS = 25;
const SURVEY_MS = 500;
/** Two jobs for each connection of a worker keep it busy, and bound what Redis holds. */
const WINDOW = { perConnection: 2, least: 16, most: 20_000 };

export interface ZoneLaneOptions {
  redis: Redis;
  endpoint: Endpoint;
  zone: string;
  workerWait: number;
  /** The largest that any of its hosts allows. */
  maxSize: number;
  /** Hears of each failed exchange with Redis. */
  onTrouble: (message: string) => void;
}

export class ZoneLane implements Lane {
  readonly withSlot = pLimit(WINDOW.least);
  readonly #pools: Pools;
  readonly #tickets: Tickets;
  readonly #mailbox: Mailbox;
  readonly #queues: JobQueues;
  readonly #closing = new AbortController();
  readonly #watchdog = setInterval(() => this.#countSilence(), SECOND);
  /** Stands nearly still while Redis is away, since no worker can show itself then. */
  #clock = 0;
  #surveyedAt = -Infinity;
  #silentMs = 0;
  #trouble: unknown;
  #outage: Failure | undefined;

  constructor(private readonly options: ZoneLaneOptions) {
    const { redis, zone, workerWait } = options;
    const run = newRunToken();
    this.#pools = new Pools(zone, workerWait);
    this.#tickets = new Tickets(zone, run, this.#pools);
    this.#mailbox = new Mailbox(redis, zone, run);
    this.#queues = new JobQueues(redis, zone);
    void this.#loop();
  }

  readonly fetch: Fetch = (target, stop) =>
    this.#outage && !stop.ask.aborted
      ? Promise.reject(this.#outage)
      : this.#tickets.fetch(target, stop);

  /** Takes back what is left in Redis. With Redis frozen, this never settles. */
  async close(): Promise<void> {
    this.#closing.abort();
    clearInterval(this.#watchdog);
    await Promise.all([this.#mailbox.close(), this.#queues.remove(this.#tickets.takeWithdrawn())]);
    await this.#queues.close();
  }

  async #loop(): Promise<void> {
    const { signal } = this.#closing;
    let last = performance.now();
    while (!signal.aborted) {
      try {
        await this.#exchange();
        this.#clock += Math.min(performance.now() - last, 2 * SECOND);
        this.#silentMs = 0;
        this.#trouble = this.#outage = undefined;
      } catch (error) {
        this.#trouble = error;
        if (!this.#closing.signal.aborted) {
          this.options.onTrouble(
            `Redis at ${this.options.endpoint.label}: ${this.#cause()}. Waiting for it.`,
          );
        }
      }
      last = performance.now();
      await pause(POLL_MS, signal);
    }
  }

  async #exchange(): Promise<void> {
    const replies = await this.#mailbox.take(longestReply(this.options.maxSize));
    for (const reply of replies) this.#tickets.receive(reply, this.#clock);
    if (this.#clock - this.#surveyedAt >= SURVEY_MS) await this.#survey();
    await this.#queues.remove(this.#tickets.takeWithdrawn());
    await this.#queues.add(this.#tickets.place(this.#clock));
  }

  async #survey(): Promise<void> {
    const { redis, zone } = this.options;
    this.#pools.observe(await liveWorkers(redis, zone), this.#clock);
    const window = this.#pools.concurrency * WINDOW.perConnection;
    this.withSlot.concurrency = Math.min(Math.max(window, WINDOW.least), WINDOW.most);
    const { orders } = this.#tickets;
    const lost = new Set(await this.#mailbox.lost(orders.map((o) => jobKey(zone, o.pool, o.id))));
    for (const [at, order] of orders.entries()) {
      if (lost.has(at) || !this.#pools.isWorking(order.pool)) this.#tickets.reissue(order);
    }
    this.#surveyedAt = this.#clock;
  }

  #cause(): string {
    const refuses = this.#trouble instanceof Error && this.#trouble.name === 'ReplyError';
    // The rest names the script, and differs from command to command.
    return refuses
      ? troubleText(this.options.endpoint, this.#trouble).replace(/\.? script: .*/, '')
      : 'it does not answer';
  }

  /** Counts ticks rather than reading a clock, so that a suspended coordinator blames nobody. */
  #countSilence(): void {
    const { endpoint, workerWait } = this.options;
    const patience = Math.max(workerWait, LAPSE_MS);
    this.#silentMs += SECOND;
    if (this.#silentMs <= patience) return;
    this.#outage ??= new Failure(
      'no-worker',
      `Redis at ${endpoint.label} has been unusable for ${formatDuration(patience)}: ${this.#cause()}.`,
      { hint: 'Bring Redis back, then run collect --retry-failed.' },
    );
    this.#tickets.failAll(this.#outage);
  }
}
