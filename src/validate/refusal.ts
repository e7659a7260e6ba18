import { printable } from '../text/printable.js';

export interface Refusal {
  ok: false;
  code: 'invalid' | 'too-large';
  /** A sentence with the cause and the place. It does not name the file. */
  message: string;
  hint: string;
}

export const HINTS = {
  rewrite:
    'On the host, write `lshw -json -quiet` as root to a temporary file, then mv it into place.',
  unfinished:
    'lshw may still be writing it, or the disk was full. Write it to a temporary file, then mv it into place.',
  notJson: 'Check that this is the right file, and that `lshw -json -quiet` wrote it.',
  filtered: 'Run `lshw -json -quiet` without -class, so that it lists the whole machine.',
  strayText: 'Keep other output out of the dump: redirect only the stdout of `lshw -json -quiet`.',
  beyondLimits: 'No real machine comes near this limit. Look at what writes the file.',
  size: 'Check that it is an lshw dump. If it is, raise --max-size.',
};

/** Carries a refusal out of any depth of the check, to `validateDump`. */
export class Refused extends Error {
  readonly refusal: Refusal;

  constructor(message: string, hint: string, code: Refusal['code'] = 'invalid') {
    super(message);
    this.refusal = { ok: false, code, message, hint };
  }
}

/** "line 3, column 14". */
export function placeOf(text: string, offset: number): string {
  let [line, lineStart] = [1, 0];
  for (let at = 0; at < offset; at++) {
    if (text.charCodeAt(at) !== 0x0a) continue;
    line++;
    lineStart = at + 1;
  }
  return `line ${line}, column ${offset - lineStart + 1}`;
}

/** The start of a host's text, in quotes and safe for a terminal. */
export function quoted(text: string, length = 40): string {
  const start = text.slice(0, length).replace(/\p{Cs}/gu, '\ufffd');
  return `"${printable(start)}${text.length > length ? '…' : ''}"`;
}

export function cutShort(text: string): Refused {
  const end = placeOf(text, text.length);
  return new Refused(`The dump is cut short: it ends at ${end}.`, HINTS.unfinished);
}
