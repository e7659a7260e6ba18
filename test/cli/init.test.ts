import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EXECUTABLE, runCli } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

test('init writes a config that loads, and replaces one only when told to', async () => {
  const path = join(scratch(), 'new/hwcensus.yaml');
  expect((await runCli(['init', '-c', path, '--json'])).json()).toEqual({ written: [path] });
  expect((await runCli(['hosts', 'web01', '-c', path])).code).toBe(0);

  writeFileSync(path, 'user: mine\n');
  expect(await runCli(['init', '-c', path])).toMatchObject({
    code: 78,
    stderr: expect.stringContaining('--overwrite'),
  });
  expect(readFileSync(path, 'utf8')).toBe('user: mine\n');
  await runCli(['init', '-c', path, '--overwrite']);
  expect(readFileSync(path, 'utf8')).toContain('#concurrency: 32');
});

test("the system's config pins the service's data folder", async () => {
  expect((await runCli(['init', '--system', '--print'])).stdout).toMatch(
    /^dataDir: "\/var\/lib\/hwcensus"$/m,
  );
});

test('init --units writes every unit for this installation, and may be repeated', async () => {
  const folder = scratch();
  const args = ['init', '--units', folder, '-c', '/srv/census.yaml', '--json'];
  const { written } = (await runCli(args)).json();
  expect(written).toEqual(
    readdirSync('config/systemd')
      .sort()
      .map((name) => join(folder, name)),
  );
  const unit = readFileSync(join(folder, 'hwcensus.service'), 'utf8');
  expect(unit.replaceAll('"', '')).toContain(
    `\nExecStart=${process.execPath} ${EXECUTABLE} daemon --config /srv/census.yaml\n`,
  );
  expect((await runCli(args)).code).toBe(0);
});

test('init --units writes nothing if a unit of that name differs, unless told to', async () => {
  const folder = scratch({ 'hwcensus.service': 'mine' });
  expect(await runCli(['init', '--units', folder])).toMatchObject({
    code: 78,
    stderr: expect.stringContaining('--overwrite'),
  });
  expect(readdirSync(folder)).toEqual(['hwcensus.service']);
  expect((await runCli(['init', '--units', folder, '--overwrite'])).code).toBe(0);
  expect(readFileSync(join(folder, 'hwcensus.service'), 'utf8')).toContain('Type=notify');
});

test('init --units refuses an option that it would ignore', async () => {
  const folder = scratch();
  expect((await runCli(['init', '--units', folder, '--data-dir', '/srv'])).code).toBe(64);
  expect(readdirSync(folder)).toEqual([]);
});
