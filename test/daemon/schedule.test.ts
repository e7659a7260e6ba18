import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.js';
import { scheduleOf } from '../../src/daemon/schedule.js';

const schedule = async (text: string, timezone = 'Europe/Berlin') =>
  scheduleOf(await loadConfig({ config: 'none', schedule: text, timezone }, process.env));

test.each([
  [
    'is skipped',
    '30 2 * * *',
    'Europe/Berlin',
    '2027-03-27T01:30Z 2027-03-28T01:00Z 2027-03-29T00:30Z',
  ],
  [
    'is repeated',
    '30 2 * * *',
    'Europe/Berlin',
    '2026-10-24T00:30Z 2026-10-25T00:30Z 2026-10-26T01:30Z',
  ],
  [
    'moves',
    '0 3 * * *',
    'America/New_York',
    '2027-03-13T08:00Z 2027-03-14T07:00Z 2027-03-15T07:00Z',
  ],
])('a daily time that %s with DST comes once on each day', async (_, text, zone, expected) => {
  const { next, last } = await schedule(text, zone);
  const times = expected.split(' ').map(Date.parse);
  for (const [index, time] of times.slice(0, -1).entries()) {
    const following = times[index + 1]!;
    const between = Array.from({ length: 46 }, (_, halfHours) => time + halfHours * 1_800_000);
    for (const now of [...between, time + 1, following - 1]) {
      expect([last(now), next(now)]).toEqual([time, following]);
    }
  }
});

test.each([
  ['*/10 * * * * *', '2027-01-01 13:00:10 CET'],
  ['@daily', '2027-01-02 00:00:00 CET'],
  [' 0\t3  * * mon-FRI ', '2027-01-04 03:00:00 CET'],
  ['0 3 * * 7', '2027-01-03 03:00:00 CET'],
])('%j is read as cron reads it', async (text, expected) => {
  const { next, format } = await schedule(text);
  expect(format(next(Date.parse('2027-01-01T12:00Z')))).toBe(expected);
});

test.each([
  ['03:00', /five fields/],
  ['0 3 * *', /five fields/],
  ['0 3 * * * root hwcensus', /five fields/],
  ['0 24 * * *', /hour/],
  ['0 3 30 2 *', /never comes/],
  ['@reboot', /@reboot/],
])('%j is refused, with the cause', async (text, cause) => {
  await expect(schedule(text)).rejects.toMatchObject({
    kind: 'usage',
    message: expect.stringMatching(cause),
  });
});
