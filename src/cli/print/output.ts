// Results go to stdout, remarks to stderr.
import { painterFor } from '../../text/colour.js';
import { printable, printableJson } from '../../text/printable.js';

export const paint = painterFor(process.stdout);

/** The lines must be printable already. */
export function print(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print([printableJson(JSON.stringify(value, null, 2))]);
}

export function remark(message: string): void {
  process.stderr.write(`hwcensus: ${printable(message)}\n`);
}

export function verdict(ok: boolean): string {
  return ok ? paint('green', 'OK    ') : paint('red', 'FAILED');
}

/** Byte for byte, except to a terminal, which would obey what a host put in there. */
export function printDump(bytes: Buffer): void {
  if (process.stdout.isTTY) print(bytes.toString().trimEnd().split(/\r?\n/).map(printable));
  else process.stdout.write(bytes);
}
