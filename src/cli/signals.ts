import { constants } from 'node:os';

export interface Interruption {
  signal: AbortSignal;
  /** 130 or 143, once that signal has come. */
  exitCode: () => number | undefined;
}

/** Turns SIGINT and SIGTERM, and those in `more`, into an orderly stop. */
export function catchSignals(...more: NodeJS.Signals[]): Interruption {
  const controller = new AbortController();
  let exitCode: number | undefined;
  for (const name of ['SIGINT', 'SIGTERM', ...more] as const) {
    process.on(name, () => {
      exitCode ??= 128 + constants.signals[name];
      controller.abort(new Error(`stopped by ${name}`));
    });
  }
  return { signal: controller.signal, exitCode: () => exitCode };
}

/** The exit code of `work`, or that of the signal that stopped it. */
export async function interruptibly(
  work: (signal: AbortSignal) => Promise<number>,
): Promise<number> {
  const { signal, exitCode } = catchSignals();
  try {
    const code = await work(signal);
    return exitCode() ?? code;
  } catch (error) {
    const code = exitCode();
    if (code === undefined) throw error;
    return code;
  }
}
