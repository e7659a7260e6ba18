import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';

type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'utf32le' | 'utf32be' | 'windows1252';

function detectEncoding(bytes: Buffer): Encoding {
  const [first, second, third, fourth] = bytes;
  if (first === 0xff && second === 0xfe) return third === 0 && fourth === 0 ? 'utf32le' : 'utf16le';
  if (first === 0xfe && second === 0xff) return 'utf16be';
  if (first === 0 && second === 0 && third === 0xfe && fourth === 0xff) return 'utf32be';
  // Without a mark, UTF-16 shows as a zero in every other byte of ASCII text.
  if (first && second === 0 && third && fourth === 0) return 'utf16le';
  if (first === 0 && second && third === 0 && fourth) return 'utf16be';
  return isUtf8(bytes) ? 'utf8' : 'windows1252';
}

/** The text of a file that a person saved: any common encoding, no BOM, and `\n` line ends. */
export function decodeText(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  // iconv-lite is slow to load and rarely needed; Node 20's own windows-1252 decoder is wrong.
  const text =
    encoding === 'utf8'
      ? bytes.toString('utf8')
      : (createRequire(import.meta.url)('iconv-lite') as typeof iconv).decode(bytes, encoding);
  return text
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)));
}
