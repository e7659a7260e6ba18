import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tool } from './tools.js';

export interface TestAgent {
  socket: string;
  stop(): Promise<void>;
}

/** A real ssh-agent that holds these keys, in this order. */
export async function startAgent(keys: string[]): Promise<TestAgent> {
  const folder = mkdtempSync(join(tmpdir(), 'hwcensus-agent-'));
  const socket = join(folder, 'socket');
  const agent = spawn(tool('ssh-agent'), ['-D', '-a', socket], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(agent, 'exit');
  await once(agent.stdout, 'data');
  const env = { SSH_AUTH_SOCK: socket };
  if (keys.length > 0) execFileSync(tool('ssh-add'), keys, { env, stdio: 'pipe' });
  return {
    socket,
    async stop() {
      agent.kill('SIGKILL');
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
