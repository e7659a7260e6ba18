import type { Table } from '../../query/columns.js';
import { formatCell, isNumeric } from '../../query/format.js';
import type { Report, Row, SharedSerial } from '../../query/report.js';
import { counted, listed } from '../../text/printable.js';
import { remark } from './output.js';
import { tableLines } from './table.js';

const MAX_SHARED_SERIALS = 10;

const TOTAL_WORDS: Record<string, string> = {
  cpuSockets: 'CPU',
  cpuCores: 'core',
  cores: 'core',
  memoryBytes: 'of memory',
  freeDimmSlots: 'free DIMM slot',
  diskCount: 'disk',
  diskBytes: 'of storage',
  gpuCount: 'GPU',
  sizeBytes: 'in all',
};

export function reportLines({ columns, rows }: Report, now: number): string[] {
  return tableLines(
    columns.map(({ title, type }) => ({ title, right: isNumeric(type) })),
    rows.map((row) => columns.map(({ key, type }) => formatCell(type, row[key], now))),
  );
}

/** "12 hosts: 20 CPUs, 4 TiB of memory, …". */
export function totalsLine(table: Table, totals: Row): string {
  const sums = table.columns.flatMap(({ key, type }) => {
    const [sum, words] = [totals[key], TOTAL_WORDS[key]];
    if (typeof sum !== 'number' || sum === 0 || words === undefined) return [];
    return [type === 'number' ? counted(sum, words) : `${formatCell(type, sum, 0)} ${words}`];
  });
  const where = typeof totals.hosts === 'number' ? ` in ${counted(totals.hosts, 'host')}` : '';
  return `${counted(Number(totals.count), table.noun)}${where}${sums.length > 0 ? `: ${sums.join(', ')}` : ''}.`;
}

/** Only those that touch one of `hosts`, if given. */
export function remarkOnSharedSerials(
  shared: SharedSerial[],
  hosts: readonly string[] | undefined,
): void {
  const wanted = hosts && new Set(hosts);
  const relevant = shared.filter((one) => !wanted || one.hosts.some((host) => wanted.has(host)));
  for (const one of relevant.slice(0, MAX_SHARED_SERIALS)) {
    remark(
      `${listed(one.hosts, 10)} have the same serial, ${one.serial}. If they are one machine, retire all names but one.`,
    );
  }
  if (relevant.length > MAX_SHARED_SERIALS) {
    remark(
      `${relevant.length - MAX_SHARED_SERIALS} more serials are shared. See report --group-by serial.`,
    );
  }
}
