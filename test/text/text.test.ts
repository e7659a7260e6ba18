import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { decodeText } from '../../src/text/decode.js';
import { counted, printable, printableJson } from '../../src/text/printable.js';
import { shellQuote } from '../../src/text/shell.js';
import { parseMoment } from '../../src/text/time.js';
import { formatBytes, formatDiskSize, parseDuration, parseSize } from '../../src/text/units.js';

it.each([
  ['utf8', true],
  ['utf16le', true],
  ['utf16le', false],
  ['utf16be', true],
  ['utf16be', false],
  ['utf32le', true],
  ['windows1252', false],
])('reads %s (BOM: %s) with CRLF as the same text', (encoding, addBOM) => {
  expect(decodeText(iconv.encode('host: müller €\r\nb\r\n', encoding, { addBOM }))).toBe(
    'host: müller €\nb\n',
  );
});

it('reads durations and sizes, and nothing that only looks like one', () => {
  expect(['500ms', '5', '1.5m', '2 H', '7d'].map(parseDuration)).toEqual([
    500, 5000, 90_000, 7_200_000, 604_800_000,
  ]);
  expect(['64KiB', '16m', '2TB', '12'].map(parseSize)).toEqual([65_536, 16 * 2 ** 20, 2e12, 12]);
  for (const text of ['', '-1', '1e3', '5 years', '1,5']) {
    expect([parseDuration(text), parseSize(text)]).toEqual([undefined, undefined]);
  }
});

it('refuses a date that does not exist', () => {
  expect(parseMoment('2026-02-30', 0)).toBeUndefined();
  expect(parseMoment('2026-13-01', 0)).toBeUndefined();
  expect(parseMoment('2026-12-01T10:00Z', 0)).toBe(Date.UTC(2026, 11, 1, 10));
});

it('writes memory in binary units, and disks as their labels do', () => {
  expect([
    formatBytes(2 ** 35),
    formatDiskSize(1_920_383_410_176),
    counted(1234567, 'host'),
  ]).toEqual(['32 GiB', '1.92 TB', '1,234,567 hosts']);
});

it('leaves nothing in text that a terminal would obey', () => {
  const hostile = 'a\x1b[2J\n\x9b\u202e';
  expect(printable(hostile)).toBe('a\\x1b[2J\\x0a\\x9b\\u202e');
  const json = printableJson(JSON.stringify(hostile));
  expect(json).toMatch(/^[ -~]+$/);
  expect(JSON.parse(json)).toBe(hostile);
});

it('quotes any word so that a real shell gives it back', () => {
  const words = fc.sample(fc.string({ unit: fc.constantFrom(...`a '"\\$\`;*~\n!`) }), {
    seed: 1,
    numRuns: 200,
  });
  const echoed = execFileSync('/bin/sh', [
    '-c',
    `printf '%s\\0' ${words.map(shellQuote).join(' ')}`,
  ]);
  expect(echoed.toString().split('\0').slice(0, -1)).toEqual(words);
});
