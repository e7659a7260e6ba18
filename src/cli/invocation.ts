import type { Config, Flags } from '../config/load.js';

/** What a command's file is given. It answers with the exit code. */
export interface Invocation<Options = object> {
  args: string[];
  /** The command's own flags. Settings are in `config`. */
  options: Options & { json?: boolean };
  config: Config;
  /** The settings as typed, for loading the config again. */
  flags: Flags;
}

export const EXIT = { ok: 0, noMatch: 1, someFailed: 2, bug: 70 } as const;
