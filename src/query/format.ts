import { ago } from '../text/time.js';
import { formatBytes, formatDiskSize } from '../text/units.js';
import type { ColumnType } from './columns.js';
import type { Cell } from './report.js';

export const UNKNOWN = '-';

export function formatLinkSpeed(bitsPerSecond: number): string {
  return `${formatDiskSize(bitsPerSecond).slice(0, -1)}bit/s`;
}

/** A value as a person reads it. */
export function formatCell(type: ColumnType, value: Cell | undefined, now: number): string {
  if (value === null || value === undefined) return UNKNOWN;
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'string') return type === 'time' ? ago(value, now) : value;
  if (type === 'memory') return formatBytes(value);
  if (type === 'disk') return formatDiskSize(value);
  return type === 'link' ? formatLinkSpeed(value) : String(value);
}

export function isNumeric(type: ColumnType): boolean {
  return type !== 'text' && type !== 'flag' && type !== 'time';
}
