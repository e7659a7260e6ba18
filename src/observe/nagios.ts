import { countStates, type HostStatus } from '../query/status.js';
import { counted, printable } from '../text/printable.js';
import { ago } from '../text/time.js';

const MAX_DETAIL_LINES = 20;
const LEVELS = ['OK', 'WARNING', 'CRITICAL'] as const;

export interface Check {
  exitCode: number;
  lines: string[];
}

function detail(
  { host, state, error, lastGoodAt, sourceModifiedAt }: HostStatus,
  now: number,
): string {
  const dump =
    lastGoodAt === null ? 'no dump yet' : `dump from ${ago(sourceModifiedAt ?? lastGoodAt, now)}`;
  // A bar would start the performance data.
  return printable(`${host}: ${state}, ${dump}${error ? `: ${error.message}` : ''}`).replaceAll(
    '|',
    '/',
  );
}

/** Critical if a host fails or has no dump; a warning if a dump is stale. */
export function nagiosCheck(statuses: readonly HostStatus[], now: number): Check {
  const counts = countStates(statuses);
  const exitCode = counts.failing + counts.never > 0 ? 2 : counts.stale > 0 ? 1 : 0;
  const problems = [
    counts.failing > 0 && `${counts.failing} failing`,
    counts.never > 0 && `${counts.never} never collected`,
    counts.stale > 0 && `${counts.stale} stale`,
  ];
  const text = [
    ...problems.filter(Boolean),
    `${counts.fresh} of ${counted(statuses.length, 'host')} fresh`,
  ];
  const performance = Object.entries(counts).map(
    ([state, count]) => `${state}=${count};;;0;${statuses.length}`,
  );
  const troubled = statuses.filter(({ state }) => state !== 'fresh');
  return {
    exitCode,
    lines: [
      `HWCENSUS ${LEVELS[exitCode]} - ${text.join(', ')} | ${performance.join(' ')}`,
      ...troubled.slice(0, MAX_DETAIL_LINES).map((status) => detail(status, now)),
      ...(troubled.length > MAX_DETAIL_LINES
        ? [`and ${troubled.length - MAX_DETAIL_LINES} more`]
        : []),
    ],
  };
}
