import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** `afterBytes` counts what the server has sent on that connection. */
export type Fault =
  | { kind: 'none' }
  | { kind: 'refuse' }
  /** Accepts, and never says a word. */
  | { kind: 'silent' }
  /** Holds all data for `ms` in each direction, so a round trip takes twice that. */
  | { kind: 'delay'; ms: number }
  | { kind: 'drip'; everyMs: number; bytes?: number; afterBytes?: number }
  | { kind: 'cut'; afterBytes: number }
  /** Passes nothing more in either direction, and stays open. */
  | { kind: 'freeze'; afterBytes: number };

export interface Proxy {
  address: string;
  port: number;
  /** Applies to new connections. */
  set(fault: Fault): Promise<void>;
  mend(): Promise<void>;
  /** Connections accepted so far; refused ones cannot be counted. */
  connections(): number;
  /** Connections that the client has not closed yet, and the most there ever were. */
  open(): number;
  peak(): number;
  /** Bytes passed from the server to clients. */
  bytes(): number;
  /** How many separate pieces clients have sent: at least one for each round trip. */
  sends(): number;
  /** Drops the connections that are open now. */
  dropAll(): void;
  stop(): Promise<void>;
}

const ADDRESS = '127.0.0.1';

/** Writes in order, each chunk `ms` after it came; null ends the stream. */
function delayed(to: Socket, ms: number): (chunk: Buffer | null) => void {
  const pass = (chunk: Buffer | null) => void (chunk ? to.write(chunk) : to.end());
  return ms === 0 ? pass : (chunk) => void setTimeout(pass, ms, chunk);
}

function relay(client: Socket, port: number, fault: Fault, count: (bytes: number) => void): void {
  const server = connect({ host: ADDRESS, port, noDelay: true });
  const ms = fault.kind === 'delay' ? fault.ms : 0;
  const [toServer, toClient] = [delayed(server, ms), delayed(client, ms)];
  let allowance =
    'afterBytes' in fault || fault.kind === 'drip' ? (fault.afterBytes ?? 0) : Infinity;
  let frozen = false;
  let dripping = Promise.resolve();

  async function drip(chunk: Buffer, everyMs: number, bytes = 1): Promise<void> {
    for (let at = 0; at < chunk.length && !client.destroyed; at += bytes) {
      await sleep(everyMs, undefined, { ref: false });
      client.write(chunk.subarray(at, at + bytes));
    }
  }

  server.on('data', (chunk: Buffer) => {
    if (frozen) return;
    const [passed, rest] = [chunk.subarray(0, allowance), chunk.subarray(allowance)];
    allowance -= passed.length;
    count(passed.length);
    if (passed.length > 0) toClient(passed);
    if (allowance > 0) return;
    if (fault.kind === 'drip') {
      dripping = dripping.then(() => drip(rest, fault.everyMs, fault.bytes));
      return;
    }
    frozen = true;
    if (fault.kind === 'cut') client.end();
  });
  client.on('data', (chunk: Buffer) => frozen || toServer(chunk));
  server.on('error', () => {});
  server.on('close', () => frozen || void dripping.then(() => toClient(null)));
  client.on('close', () => (ms === 0 ? server.destroy() : toServer(null)));
}

/** A TCP proxy to a loopback port. One sshd behind several of these is several hosts. */
export async function startProxy(
  to: { port: number },
  initial: Fault = { kind: 'none' },
): Promise<Proxy> {
  const clients = new Set<Socket>();
  const totals = { connections: 0, peak: 0, bytes: 0, sends: 0 };
  let fault = initial;

  const listener = createServer({ noDelay: true }).listen(0, ADDRESS);
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;
  // One idle connection keeps the port ours while nothing listens on it.
  const anchor = connect(port, ADDRESS).unref();
  const [anchored] = (await once(listener, 'connection')) as [Socket];
  for (const end of [anchor, anchored]) end.unref().on('error', () => {});

  listener.on('connection', (client) => {
    clients.add(client);
    totals.connections++;
    totals.peak = Math.max(totals.peak, clients.size);
    client.on('error', () => {}).on('close', () => clients.delete(client));
    client.on('data', () => totals.sends++);
    if (fault.kind !== 'silent') relay(client, to.port, fault, (bytes) => (totals.bytes += bytes));
  });

  async function set(next: Fault): Promise<void> {
    fault = next;
    if (next.kind === 'refuse') listener.close();
    else if (!listener.listening) await once(listener.listen(port, ADDRESS), 'listening');
  }
  const dropAll = () => clients.forEach((client) => client.destroy());

  await set(initial);
  return {
    address: ADDRESS,
    port,
    set,
    mend: () => set({ kind: 'none' }),
    connections: () => totals.connections,
    open: () => clients.size,
    peak: () => totals.peak,
    bytes: () => totals.bytes,
    sends: () => totals.sends,
    dropAll,
    async stop() {
      dropAll();
      anchor.destroy();
      anchored.destroy();
      await new Promise((resolve) => listener.close(resolve));
    },
  };
}
