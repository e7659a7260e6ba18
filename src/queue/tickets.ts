// The coordinator's own record of a zone's fetches. Redis holds nothing that this cannot restore.
import { Failure } from '../collector/failure.js';
import type { Fetch, Fetched } from '../collector/fetch.js';
import type { Target } from '../config/target.js';
import { jobId, jobOf, type HostJob } from './job.js';
import type { Pools } from './pools.js';
import { outcomeOf, splitReply } from './reply.js';

/** One job in one pool's queue. */
export interface Order {
  id: string;
  pool: string;
  job: HostJob;
}

interface Ticket {
  target: Target;
  declinedBy: Set<string>;
  losses: number;
  order?: Order;
  settle: (result: Fetched | Error) => void;
}

/** A host that kills every worker that touches it must not go round for ever. */
const MOST_LOSSES = 5;

export class Tickets {
  readonly #waiting = new Set<Ticket>();
  readonly #ordered = new Map<string, Ticket>();
  #withdrawn: Order[] = [];
  #serial = 0;

  constructor(
    private readonly zone: string,
    private readonly run: string,
    private readonly pools: Pools,
  ) {}

  get orders(): Order[] {
    return [...this.#ordered.values()].flatMap(({ order }) => order ?? []);
  }

  readonly fetch: Fetch = (target, { ask }) =>
    new Promise((resolve, reject) => {
      ask.throwIfAborted();
      const onAsk = (): void => ticket.settle(ask.reason as Error);
      const ticket: Ticket = {
        target,
        declinedBy: new Set(),
        losses: 0,
        settle: (result) => {
          ask.removeEventListener('abort', onAsk);
          this.#withdraw(ticket);
          this.#waiting.delete(ticket);
          if (ask.aborted) reject(ask.reason as Error);
          else if (result instanceof Error) reject(result);
          else resolve(result);
        },
      };
      ask.addEventListener('abort', onAsk);
      this.#waiting.add(ticket);
    });

  /** The jobs to send now. Hosts that have waited too long for a worker fail. */
  place(now: number): Order[] {
    const orders: Order[] = [];
    for (const ticket of this.#waiting) {
      const pool = this.pools.assign(ticket.declinedBy, now);
      if (pool instanceof Failure) ticket.settle(pool);
      if (typeof pool !== 'string') continue;
      ticket.order = { id: jobId(this.run, ++this.#serial), pool, job: jobOf(ticket.target) };
      this.#waiting.delete(ticket);
      this.#ordered.set(ticket.order.id, ticket);
      orders.push(ticket.order);
    }
    return orders;
  }

  /** Only the first reply to a job that is still awaited counts. */
  receive(raw: Buffer, now: number): void {
    const reply = splitReply(raw);
    const ticket = reply && this.#ordered.get(reply.id);
    if (!reply || !ticket?.order) return;
    const { pool } = ticket.order;
    this.#endOrder(ticket, now);
    const outcome = outcomeOf(reply, this.zone, ticket.target.settings.maxSize);
    if (outcome === 'declined') ticket.declinedBy.add(pool);
    else ticket.settle(outcome);
  }

  /** Sends a job again that went with its workers or with Redis's memory. That is no new attempt. */
  reissue({ id }: Order): void {
    const ticket = this.#ordered.get(id);
    if (!ticket) return;
    this.#withdraw(ticket);
    if (++ticket.losses < MOST_LOSSES) return;
    const message = `Zone ${this.zone} lost this host's job ${MOST_LOSSES} times.`;
    const hint = 'Read the logs of its workers and of Redis: one of them keeps failing.';
    ticket.settle(new Failure('disconnected', message, { hint }));
  }

  failAll(failure: Failure): void {
    for (const ticket of [...this.#waiting, ...this.#ordered.values()]) ticket.settle(failure);
  }

  /** The jobs that nobody awaits any more, each once. */
  takeWithdrawn(): Order[] {
    const withdrawn = this.#withdrawn;
    this.#withdrawn = [];
    return withdrawn;
  }

  #withdraw(ticket: Ticket): void {
    if (ticket.order) this.#withdrawn.push(ticket.order);
    this.#endOrder(ticket);
  }

  #endOrder(ticket: Ticket, answeredAt?: number): void {
    if (!ticket.order) return;
    this.pools.release(ticket.order.pool, answeredAt);
    this.#ordered.delete(ticket.order.id);
    ticket.order = undefined;
    this.#waiting.add(ticket);
  }
}
