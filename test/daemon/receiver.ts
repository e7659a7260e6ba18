// A unix datagram socket, as systemd has for notifications and for the journal. It is written in
// Python so that the addon which sends is not also the judge of what arrived.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

const PROGRAM = `
import socket, struct, sys
s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
s.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
s.bind('\\0' + sys.argv[1][1:] if sys.argv[1][0] == '@' else sys.argv[1])
print('bound', flush=True)
while True:
    data, extra, _, _ = s.recvmsg(1 << 20, socket.CMSG_SPACE(12))
    print(struct.unpack('i', extra[0][2][:4])[0], data.hex(), flush=True)
`;

export type Fields = Record<string, string>;

/** Reads both `NAME=value` and the journal's form with a length. */
function parseFields(bytes: Buffer): Fields {
  const fields: Fields = {};
  for (let at = 0; at < bytes.length;) {
    const end = bytes.includes(10, at) ? bytes.indexOf(10, at) : bytes.length;
    const [name = '', ...value] = bytes.toString('utf8', at, end).split('=');
    if (name in fields) throw new Error(`${name} came twice`);
    const length = value.length > 0 ? undefined : Number(bytes.readBigUInt64LE(end + 1));
    at = length === undefined ? end + 1 : end + 9 + length + 1;
    fields[name] = length === undefined ? value.join('=') : bytes.toString('utf8', end + 9, at - 1);
  }
  return fields;
}

/** Each datagram's fields, with its sender as `_PID`. It stops when the test ends. */
export async function startReceiver(address: string) {
  const child = spawn('python3', ['-c', PROGRAM, address], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const stop = async () => void (child.kill('SIGKILL'), await closed);
  onTestFinished(stop);
  const lines = createInterface({ input: child.stdout });
  await once(lines, 'line');
  const received: Fields[] = [];
  lines.on('line', (line) => {
    const [pid = '', hex = ''] = line.split(' ');
    received.push({ ...parseFields(Buffer.from(hex, 'hex')), _PID: pid });
  });
  const matching = (wanted: Fields) =>
    received.filter((fields) => Object.entries(wanted).every(([name, v]) => fields[name] === v));
  return { address, child, received, matching, stop };
}
