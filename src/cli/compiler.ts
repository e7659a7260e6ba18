import { setFlagsFromString } from 'node:v8';

/**
 * A run spends its time in native code and in waiting, so V8's optimising compiler costs it about a
 * tenth more CPU than it saves. This leaves the compiler only what stays hot.
 * Call it once the code is loaded, since a changed flag voids Node's cache of its own modules.
 */
export function optimiseOnlyHotCode(): void {
  // Node 20's. Later versions have no such flag, and would complain.
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=1500000');
}
