import type { ClientChannel } from 'ssh2';
import { Program } from '../transfer/program.js';

export function programOn(channel: ClientChannel): Program {
  const program = new Program(channel);
  channel.stderr.on('data', (chunk: Buffer) => program.receiveStderr(chunk.toString()));
  channel.on('data', (chunk: Buffer) => program.receive(chunk));
  // Only a write to a closed channel can fail, and the close says more.
  channel.on('error', () => undefined);
  channel.on('close', (status?: number | null, signal?: string) => {
    // stderr is a stream of its own, and may be a tick behind.
    const finish = (): void => program.finish({ status: status ?? null, signal: signal ?? null });
    if (channel.stderr.readableEnded) finish();
    else channel.stderr.once('end', finish);
  });
  return program;
}

export function refusedProgram(): Program {
  const program = new Program({ write: () => undefined, end: () => undefined });
  program.finish({ status: null, signal: null, refused: true });
  return program;
}
