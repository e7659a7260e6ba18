// Writes a tree as the releases of lshw do, faults included.
import {
  type LshwNode,
  type Refusal,
  validateDump,
  type ValidDump,
} from '../../src/validate/validate.js';

const ESCAPES: Record<string, string> = { '"': '\\"', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function written(value: unknown): string {
  if (typeof value === 'string') return `"${value.replace(/["\n\r\t]/g, (c) => ESCAPES[c]!)}"`;
  if (Array.isArray(value)) return `[${value.map((name) => `"${name}"`).join(', ')}]`;
  return typeof value === 'object' && value ? `{\n${members(value)}\n  }` : String(value);
}

function members(object: object): string {
  const entries = Object.entries(object).filter(([key]) => key !== 'children');
  return entries.map(([key, value]) => `  "${key}" : ${written(value)}`).join(',\n');
}

export function asObject(node: LshwNode): string {
  const children = node.children?.map((child) => `    ${asObject(child)}`).join(',\n');
  return `{\n${members(node)}${children ? `,\n  "children" : [${children}]` : ''}\n}`;
}

export function withoutChildrenKeys(root: LshwNode): string {
  const open = (node: LshwNode): string =>
    `{\n${members(node)}${(node.children ?? []).map((child) => `    ${open(child)}\n},\n`).join('')}`;
  return `[\n${open(root)}\n]`;
}

export const FIRST_WARNING = 'WARNING: you should run this program as super-user.\n';
export const LAST_WARNING =
  'WARNING: output may be incomplete or inaccurate, you should run this program as super-user.\n';
const PROGRESS = '\r\rDMI\r\r   \rPCI (sysfs)\r\r           \rA later probe\r\r     \r\r';
const crlf = (text: string) => text.replaceAll('\n', '\r\n');
const utf8 = (text: string) => Buffer.from(text);
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

/** Each ends with the document's last bracket, so that any shorter part of it is a cut. */
export const SHAPES: Record<string, (tree: LshwNode) => Buffer> = {
  'one object': (tree) => utf8(asObject(tree)),
  'an array of one': (tree) => utf8(`[\n${asObject(tree)}\n]`),
  'no children keys': (tree) => utf8(withoutChildrenKeys(tree)),
  'a warning first': (tree) => utf8(FIRST_WARNING + withoutChildrenKeys(tree)),
  'a terminal': (tree) => utf8(crlf(FIRST_WARNING + PROGRESS + asObject(tree))),
  'a byte-order mark': (tree) => utf8(`\uFEFF${asObject(tree)}`),
  'UTF-16 from PowerShell': (tree) => utf16(`\uFEFF${crlf(withoutChildrenKeys(tree))}`),
  'UTF-16BE without a mark': (tree) => utf16(asObject(tree)).swap16(),
};

export function accepted(dump: string | Buffer): ValidDump {
  const verdict = validateDump(typeof dump === 'string' ? utf8(dump) : dump);
  if (!verdict.ok) throw new Error(verdict.message);
  return verdict;
}

export function refused(dump: string | Buffer): Refusal {
  const verdict = validateDump(typeof dump === 'string' ? utf8(dump) : dump);
  if (verdict.ok) throw new Error('The dump was accepted.');
  return verdict;
}
