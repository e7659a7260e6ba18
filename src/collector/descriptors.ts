import { readdirSync, readFileSync } from 'node:fs';
import type { Config } from '../config/load.js';

/** The three pipes of an ssh or a ProxyCommand, and an agent's socket or a file. */
const PER_HOST = 4;
/** For code and keys that are read later, and for starting a child. */
const RESERVE = 12;

function descriptors(): { limit: number; open: number } | undefined {
  try {
    const limit = /^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return limit ? { limit: Number(limit), open: readdirSync('/proc/self/fd').length } : undefined;
  } catch {
    // Not Linux, or /proc is hidden.
    return undefined;
  }
}

/** Lowers the concurrency to what the process may open. Otherwise healthy hosts would fail. */
export function withinDescriptorLimit(
  config: Config,
  hosts: number,
  notify: (message: string) => void,
): Config {
  const { limit, open } = descriptors() ?? { limit: Infinity, open: 0 };
  const concurrency = Math.max(1, Math.floor((limit - open - RESERVE) / PER_HOST));
  if (concurrency >= Math.min(config.settings.concurrency, hosts)) return config;
  notify(
    `Only ${limit} files may be open, so the concurrency is lowered to ${concurrency}. Raise the limit with ulimit -n or LimitNOFILE.`,
  );
  return { ...config, settings: { ...config.settings, concurrency } };
}
