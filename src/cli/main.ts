#!/usr/bin/env node
import { errorCode } from '../text/system-error.js';
import { runProgram } from './program.js';

for (const stream of [process.stdout, process.stderr]) {
  // A reader that has left, as `head` does, or a closed terminal must not end a run half way.
  stream.on('error', (error: Error) => {
    if (stream !== process.stdout || errorCode(error) === 'EPIPE') return;
    process.stderr.write(`hwcensus: Cannot write the output: ${error.message}.\n`);
    process.exitCode = 74;
  });
}

const exitCode = await runProgram(process.argv.slice(2));
for (const stream of [process.stdout, process.stderr]) {
  await new Promise((flushed) => stream.write('', flushed));
}
await new Promise(setImmediate);
// Everything is stored and said. Nothing that a library left behind may keep cron waiting.
process.exit(process.exitCode ?? exitCode);
