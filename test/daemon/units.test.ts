import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { unitsFor } from '../../src/daemon/units.js';
import { runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';

const unitsIn = (folder: string) =>
  readdirSync(folder)
    .filter((name) => /\.(service|timer)$/.test(name))
    .map((name) => resolve(folder, name));
const SERVICES = unitsIn('config/systemd').filter((path) => path.endsWith('.service'));

function analyze(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(tool('systemd-analyze'), args, {
    encoding: 'utf8',
  });
  return { status, said: stdout + stderr };
}

test('systemd finds nothing wrong with the shipped units', () => {
  expect(analyze('verify', ...unitsIn('config/systemd'), ...unitsIn('config/hosts'))).toEqual({
    status: 0,
    said: '',
  });
});

test.each(SERVICES)('%s has an exposure of 2.5 or lower, and lets Node compile', (path) => {
  const { said } = analyze('security', '--offline=true', path);
  expect(Number(/Overall exposure level.*: ([\d.]+)/.exec(said)?.[1])).toBeLessThanOrEqual(2.5);
  expect(readFileSync(path, 'utf8')).not.toMatch(/^MemoryDenyWriteExecute/m);
});

test('the three services of the collector share their user, data, key and sandbox', () => {
  const [daemon, ...others] = ['', '-collect', '-retry'].map(
    (name) =>
      /^User=[^]*^SystemCallErrorNumber=.*/m.exec(
        readFileSync(`config/systemd/hwcensus${name}.service`, 'utf8'),
      )?.[0],
  );
  expect(daemon).toMatch(/^StateDirectory=hwcensus$[^]*^LoadCredential=ssh-key:/m);
  expect(others).toEqual([daemon, daemon]);
});

test('every service is fitted to an installation in a home folder, and sees only that of it', () => {
  const node = '/home/ann/.nvm/bin/node';
  const units = unitsFor({ node, root: '/home/ann/app/node_modules/hwcensus' });
  const services = [...units].filter(([name]) => name.endsWith('.service'));
  expect(services).toHaveLength(SERVICES.length);
  for (const [, text] of services) {
    expect(text).toContain(
      `\nExecStart=${node} /home/ann/app/node_modules/hwcensus/dist/cli/main.js `,
    );
    expect(text).toContain(
      `\nProtectHome=tmpfs\nBindReadOnlyPaths=${node}\nBindReadOnlyPaths=/home/ann/app/node_modules\n`,
    );
  }
  expect(
    unitsFor({ node: '/usr/bin/node', root: '/opt/hwcensus' }).get('hwcensus.service'),
  ).toContain('\nProtectHome=yes\n');
});

test('systemd finds a Node whose path has a space and a %, and a path it cannot take is refused', () => {
  const node = join(scratch({ '100%h sure/keep': '' }), '100%h sure/node');
  symlinkSync(process.execPath, node);
  const folder = scratch(Object.fromEntries(unitsFor({ node, root: resolve('.') })));
  expect(analyze('verify', ...unitsIn(folder))).toEqual({ status: 0, said: '' });
  expect(() => unitsFor({ node, root: '/opt/a\nUser=root' })).toThrow(
    /systemd cannot use the path/,
  );
});

test('hwcensus takes the options of each cron line and one-shot unit', async () => {
  const files = ['config/cron/hwcensus', ...SERVICES].map((path) => readFileSync(path, 'utf8'));
  const lines = [...files.join('\n').matchAll(/^[^#\n]* hwcensus (collect .*)$/gm)];
  expect(lines).toHaveLength(4);
  for (const [, line = ''] of lines) {
    const own = ['-c', 'none', '--data-dir', scratch(), '--dry-run', '--no-retry-failed', 'web01'];
    expect(await runCli([...line.split(' '), ...own])).toMatchObject({
      code: 0,
      stdout: 'web01\n',
    });
  }
});

function dumpWith(lshw: string | undefined, folder: string) {
  const bin = scratch(lshw === undefined ? {} : { lshw: `#!/bin/sh\n${lshw}\n` });
  if (lshw !== undefined) chmodSync(join(bin, 'lshw'), 0o755);
  const env = { ...process.env, PATH: `${bin}:${process.env.PATH}` };
  return spawnSync('config/hosts/lshw-dump', [join(folder, 'dump.json')], { env }).status;
}

test("the hosts' job writes a valid dump with the real lshw, and keeps the file's mode", async () => {
  const folder = scratch({ 'dump.json': 'old' });
  const dump = join(folder, 'dump.json');
  chmodSync(dump, 0o640);
  expect(dumpWith(undefined, folder)).toBe(0);
  expect((await runCli(['validate', dump])).code).toBe(0);
  expect(statSync(dump).mode & 0o777).toBe(0o640);
});

test.each(['echo "{"; exit 1', 'true'])(
  "the hosts' job keeps the old dump when lshw does `%s`",
  (lshw) => {
    const folder = scratch({ 'dump.json': 'old' });
    expect(dumpWith(lshw, folder)).toBe(1);
    expect(readdirSync(folder)).toEqual(['dump.json']);
    expect(readFileSync(join(folder, 'dump.json'), 'utf8')).toBe('old');
  },
);
