// Three names for one real sshd: one with a dump, one without, and one whose read hangs.
import { join } from 'node:path';
import { sampleDump } from '../../src/demo/machines.js';
import { loginTo } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import type { Sshd } from '../support/sshd.js';
import { startServe } from './serve.js';

export async function serveFleetOf(sshd: Sshd, names: ('good' | 'missing' | 'hung')[]) {
  sshd.put('good', sampleDump({ name: 'good' }));
  if (names.includes('hung')) sshd.hang('hung');
  const { address, port } = sshd;
  const hosts = names.map((host) => ({ host, address, port, remotePath: host }));
  const folder = scratch({ 'hwcensus.yaml': JSON.stringify({ dataDir: 'data', hosts }) });
  const [args, env] = [['--config', join(folder, 'hwcensus.yaml')], loginTo(sshd)];
  return { ...(await startServe(args, { env })), args, env };
}
