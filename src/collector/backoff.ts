import type { HostSettings } from '../config/target.js';

/** The wait after attempt n: uniform between min and the smaller of max and min × 3ⁿ. */
export function retryWait(
  attempt: number,
  { retryMin, retryMax }: Pick<HostSettings, 'retryMin' | 'retryMax'>,
  random: () => number,
): number {
  const shortest = Math.min(retryMin, retryMax);
  const longest = Math.min(retryMax, retryMin * 3 ** attempt);
  return Math.round(shortest + random() * (longest - shortest));
}
