// A small but real SSH server with one file on SFTP, and the ways in which hosts go wrong.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import ssh2, { type AuthContext, type ParsedKey, type SFTPWrapper } from 'ssh2';

const { STATUS_CODE } = ssh2.utils.sftp;
const REGULAR_FILE = 0o100644;

export interface DemoKey {
  pem: string;
  parsed: ParsedKey;
}

export function generateKey(): DemoKey {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const pem = privateKey.export({ type: 'sec1', format: 'pem' }).toString();
  const parsed = ssh2.utils.parseKey(pem);
  if (parsed instanceof Error) throw parsed;
  return { pem, parsed };
}

/** What a host does for one connection. */
export type Behaviour =
  { serves: Buffer; ageMs?: number } | 'drops the connection' | 'hangs in the read' | 'has no dump';

function authenticate(context: AuthContext, { parsed }: DemoKey): void {
  if (context.method !== 'publickey' || !context.key.data.equals(parsed.getPublicSSH())) {
    context.reject(['publickey']);
    return;
  }
  const { signature, blob, hashAlgo } = context;
  // verify() returns an Error, which is truthy, where it cannot check.
  const proven =
    !signature || (blob && (parsed.verify(blob, signature, hashAlgo) as unknown) === true);
  if (proven) context.accept();
  else context.reject(['publickey']);
}

function serveFile(sftp: SFTPWrapper, behaviour: Behaviour, socket: Socket): void {
  const { serves = Buffer.alloc(0), ageMs = 0 } = typeof behaviour === 'string' ? {} : behaviour;
  const time = Math.floor((Date.now() - ageMs) / 1000);
  const attributes = {
    mode: REGULAR_FILE,
    uid: 0,
    gid: 0,
    size: serves.length,
    atime: time,
    mtime: time,
  };
  const exists = behaviour !== 'has no dump';
  const stat = (id: number): void =>
    exists ? sftp.attrs(id, attributes) : sftp.status(id, STATUS_CODE.NO_SUCH_FILE);
  sftp
    .on('OPEN', (id) =>
      exists ? sftp.handle(id, Buffer.from('dump')) : sftp.status(id, STATUS_CODE.NO_SUCH_FILE),
    )
    .on('STAT', stat)
    .on('FSTAT', stat)
    .on('CLOSE', (id) => sftp.status(id, STATUS_CODE.OK))
    .on('READ', (id, _handle, offset, length) => {
      if (behaviour === 'hangs in the read') return;
      if (behaviour === 'drops the connection') socket.destroy();
      else if (offset >= serves.length) sftp.status(id, STATUS_CODE.EOF);
      else sftp.data(id, serves.subarray(offset, offset + length));
    })
    .on('error', () => undefined);
}

export class DemoServer {
  readonly hostKey = generateKey();
  port = 0;
  private readonly sockets = new Set<Socket>();
  private readonly listener = createServer({ noDelay: true }, (socket) => this.accept(socket));

  constructor(
    private readonly clientKey: DemoKey,
    private readonly nextBehaviour: () => Behaviour,
  ) {}

  /** On the same port as before, if it has been up. */
  async start(): Promise<void> {
    await once(this.listener.listen(this.port, '127.0.0.1'), 'listening');
    this.port = (this.listener.address() as AddressInfo).port;
  }

  stop(): void {
    this.listener.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private accept(socket: Socket): void {
    this.sockets.add(socket.on('close', () => this.sockets.delete(socket)));
    const behaviour = this.nextBehaviour();
    const server = new ssh2.Server({ hostKeys: [this.hostKey.pem] }, (client) => {
      client
        .on('authentication', (context) => authenticate(context, this.clientKey))
        .on('session', (accept) =>
          accept().on('sftp', (start) => serveFile(start(), behaviour, socket)),
        )
        .on('error', () => undefined);
    });
    server.injectSocket(socket);
  }
}
