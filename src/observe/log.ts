import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { multistream, pino, type Level, type Logger, type StreamEntry } from 'pino';
import type { Config } from '../config/load.js';
import { Fatal } from '../fatal.js';
import { printableJson } from '../text/printable.js';
import { errorText } from '../text/system-error.js';
import { Terminal } from './terminal.js';

/** One line of the log. Other fields, such as `host` and `code`, depend on the event. */
export interface LogRecord {
  level: Level;
  time: string;
  event: string;
  msg: string;
  /** Only for a bug. */
  stack?: string;
}

export interface Log {
  logger: Logger;
  format: 'json' | 'pretty' | 'journald';
  /** There in the pretty format. */
  terminal: Terminal | undefined;
  close: () => Promise<void>;
}

export interface LogOptions {
  /** The command prints a summary of the run, so a person need not read the same twice. */
  summarised?: boolean;
}

/** Whether systemd connected this descriptor to the journal. The variable alone is inherited. */
export function isJournal(descriptor: number, env: NodeJS.ProcessEnv): boolean {
  if (!env.JOURNAL_STREAM) return false;
  const { dev, ino } = fs.fstatSync(descriptor, { bigint: true });
  return env.JOURNAL_STREAM === `${dev}:${ino}`;
}

function formatOf({ settings, env }: Config): Log['format'] {
  if (settings.logFormat !== 'auto') return settings.logFormat;
  if (isJournal(2, env)) return 'journald';
  // With -q, what little is printed goes to a person, by way of cron's mail.
  return process.stderr.isTTY || settings.quiet ? 'pretty' : 'json';
}

function openLogFile(path: string): number {
  try {
    const existed = fs.existsSync(path);
    const descriptor = fs.openSync(path, 'a', 0o640);
    if (!existed && process.getuid?.() === 0) {
      // The service that owns the folder must be able to append to it too.
      const { uid, gid } = fs.statSync(dirname(path));
      fs.fchownSync(descriptor, uid, gid);
    }
    return descriptor;
  } catch (error) {
    throw new Fatal(
      'storage',
      `Cannot open the log file ${path}: ${errorText(error)}. Mend that, or choose another --log-file.`,
    );
  }
}

/** A log that cannot be written must not end a run, so that is said once and then borne. */
function appender(path: string, descriptor: number): (line: string) => void {
  let failing = false;
  return (line) => {
    try {
      fs.writeSync(descriptor, printableJson(line));
      failing = false;
    } catch (error) {
      if (!failing)
        process.stderr.write(`hwcensus: Cannot write to ${path}: ${errorText(error)}.\n`);
      failing = true;
    }
  };
}

const RUN_EVENTS = ['run-started', 'retry', 'interrupted', 'run-finished'];
const FAILURE_EVENTS = ['failed', 'jump-failed', 'warning', 'notice', 'run-finished'];

function prettyWriter(
  terminal: Terminal,
  { settings }: Config,
  { summarised }: LogOptions,
): (line: string) => void {
  const verbose = settings.logLevel === 'debug' && !settings.quiet;
  const hidden = new Set(
    !summarised || verbose ? [] : settings.quiet ? FAILURE_EVENTS : RUN_EVENTS,
  );
  return (line) => {
    const record = JSON.parse(line) as LogRecord;
    if (!hidden.has(record.event)) terminal.print(record);
  };
}

export async function openLog(config: Config, options: LogOptions = {}): Promise<Log> {
  const { logFile, logLevel, quiet } = config.settings;
  const format = formatOf(config);
  const terminal = format === 'pretty' ? new Terminal(process.stderr) : undefined;
  const write = terminal
    ? prettyWriter(terminal, config, options)
    : (line: string) => void process.stderr.write(printableJson(line));
  const consoleLevel = quiet && logLevel !== 'error' ? 'warn' : logLevel;
  const streams: StreamEntry[] = [{ level: consoleLevel, stream: { write } }];

  const descriptor = logFile === undefined ? undefined : openLogFile(logFile);
  if (logFile !== undefined && descriptor !== undefined) {
    streams.push({ level: logLevel, stream: { write: appender(logFile, descriptor) } });
  }
  const logger = pino(
    {
      level: logLevel,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    multistream(streams),
  );
  async function close(): Promise<void> {
    logger.level = 'silent';
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
  return { logger, format, terminal, close };
}

/** A `Fatal` is expected and logs no stack; anything else is a bug. */
export function logError(logger: Logger, error: unknown, fields: object = {}): void {
  if (error instanceof Fatal) {
    logger.error({ ...fields, event: 'fatal', code: error.kind }, error.message);
    return;
  }
  const stack = error instanceof Error ? error.stack : undefined;
  logger.error(
    { ...fields, event: 'bug', code: 'internal', stack },
    `Bug in hwcensus: ${errorText(error)}`,
  );
}
