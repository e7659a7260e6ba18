// Loaded into the daemon. On SIGUSR2 it collects garbage and prints what the process holds.
import { createHook } from 'node:async_hooks';
import { readdirSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const timers = new Set();
  createHook({
    init: (id, type) => void (type === 'Timeout' && timers.add(id)),
    destroy: (id) => void timers.delete(id),
  }).enable();
  process.on('SIGUSR2', () => {
    globalThis.gc();
    const { heapUsed, rss } = process.memoryUsage();
    const descriptors = readdirSync('/proc/self/fd').length;
    console.log(JSON.stringify({ heapUsed, rss, descriptors, timers: timers.size }));
  });
}
