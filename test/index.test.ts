import { expect, it } from 'vitest';
import { sampleDump } from '../src/demo/machines.js';
import { collect, type RunEvent } from '../src/index.js';
import { scratch } from './support/scratch.js';
import { startSshd } from './support/sshd.js';

it('collects for a program that embeds it', async () => {
  const sshd = await startSshd();
  try {
    const { port, user, identity, knownHosts } = sshd;
    const remotePath = sshd.put('dump.json', sampleDump({ name: 'a' }));
    const settings = {
      port,
      user,
      identity,
      knownHosts,
      remotePath,
      sshConfig: 'none',
      dataDir: scratch(),
    };
    const events: RunEvent['type'][] = [];
    const result = await collect({
      hosts: ['127.0.0.1'],
      settings,
      onEvent: ({ type }) => events.push(type),
    });
    expect(result.hosts).toMatchObject([{ outcome: 'collected', product: 'PowerEdge R650' }]);
    expect(events).toEqual(['run-started', 'attempt-started', 'host-finished', 'run-finished']);
  } finally {
    await sshd.stop();
  }
});

it('refuses a setting that does not exist', async () => {
  await expect(collect({ settings: { timout: 1 } as object })).rejects.toThrow(
    'Did you mean timeout?',
  );
});
