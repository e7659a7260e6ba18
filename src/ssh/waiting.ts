import { setTimeout as sleep } from 'node:timers/promises';
import { Failure } from '../collector/failure.js';
import { SECOND } from '../text/units.js';
import { stopped } from './failures.js';

/** Calls `action` on abort, or now if that has happened. Returns the way to stop listening. */
export function onAbort(signal: AbortSignal, action: () => void): () => void {
  if (signal.aborted) action();
  else signal.addEventListener('abort', action, { once: true });
  return () => signal.removeEventListener('abort', action);
}

/** Stops waiting on abort. The work itself goes on, as it may be shared with other hosts. */
export function unlessStopped<Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const forget = onAbort(signal, () => reject(stopped()));
    void work.then(resolve, reject).finally(forget);
  });
}

/** As ssh's ConnectionAttempts: dials again, a second later, while the host does not get through. */
export async function withRedials<Value>(
  attempts: number,
  signal: AbortSignal,
  dial: () => Promise<Value>,
  gotThrough: () => boolean,
): Promise<Value> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await dial();
    } catch (error) {
      const canPass = error instanceof Failure && error.retried && !gotThrough();
      if (!canPass || attempt >= attempts || signal.aborted) throw error;
    }
    await sleep(SECOND, undefined, { signal }).catch(() => Promise.reject(stopped()));
  }
}
