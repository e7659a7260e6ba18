// No name server is asked: look-ups are faked, and so is getent for any name but localhost.
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { dialTcp } from '../../src/ssh/builtin/dial.js';
import { Resolver } from '../../src/ssh/builtin/resolver.js';
import { Router } from '../../src/ssh/config/router.js';
import { startProxy } from '../support/proxy.js';
import { scratch } from '../support/scratch.js';
import { forThisTest, processesWith, targetOf, until } from './attempt.js';

const never = new AbortController().signal;
const hanging = () => new Promise<string[]>(() => {});

function jammed(env: NodeJS.ProcessEnv, lookup = hanging): Resolver {
  const resolver = new Resolver(env, lookup);
  for (const name of ['dead1', 'dead2']) void resolver.resolve(name, 0, never);
  return resolver;
}

function withGetent(script: string): NodeJS.ProcessEnv {
  const folder = scratch({ getent: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, 'getent'), 0o755);
  return { PATH: folder };
}

test('dead names that hold every look-up thread do not hold up a healthy one', async () => {
  const lookup = vi.fn(hanging);
  expect(await jammed(process.env, lookup).resolve('localhost', 4, never)).toEqual(['127.0.0.1']);
  expect(lookup).toHaveBeenCalledTimes(2);
});

test('a name that getent cannot find may be tried again', async () => {
  const attempt = jammed(withGetent('exit 2')).resolve('web01', 0, never);
  await expect(attempt).rejects.toMatchObject({ code: 'dns', retried: true });
});

test('a stop ends the wait, and getent with it', async () => {
  const env = withGetent('read -r _');
  const stop = new AbortController();
  const attempt = jammed(env).resolve('web01', 0, stop.signal);
  await until(() => processesWith(env.PATH!).length > 0);
  stop.abort();
  await expect(attempt).rejects.toMatchObject({ code: 'timeout' });
  await until(() => processesWith(env.PATH!).length === 0);
});

test.each([
  ['ENOTFOUND', false],
  ['EAI_AGAIN', true],
])('%s from the resolver is retried: %s', async (code, retried) => {
  const resolver = new Resolver({}, () => Promise.reject(Object.assign(new Error(), { code })));
  await expect(resolver.resolve('web01', 0, never)).rejects.toMatchObject({ code: 'dns', retried });
});

test("a host's next address is tried when one fails", async () => {
  const proxy = await forThisTest(startProxy({ port: 0 }, { kind: 'silent' }));
  const gone = createServer().listen(proxy.port, '127.0.0.2');
  await once(gone, 'listening');
  gone.close();
  const route = new Router({}).route(targetOf({ port: proxy.port }));
  const wire = await dialTcp(route, ['127.0.0.2', '127.0.0.1'], never);
  expect(wire.stream).toHaveProperty('remoteAddress', '127.0.0.1');
  await wire.close();
});
