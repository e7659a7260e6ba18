// What a program that embeds hwcensus would write. It is compiled against the installed package.
import { readFileSync } from 'node:fs';
import { collect, Fatal, readHardware, validateDump, type RunResult } from 'hwcensus';

const [dump = '', host = '', identity = ''] = process.argv.slice(2);

const verdict = validateDump(readFileSync(dump));
const slots = verdict.ok ? readHardware(verdict.tree).dimms : [];
const dimms: number = slots.filter((slot) => !slot.empty).length;

const settings = { dataDir: 'data', sshConfig: 'none', attempts: 1, identity };
const run: RunResult = await collect({ hosts: [host], settings });
const codes = run.hosts.map((result) => result.outcome === 'failed' && result.error.code);

// @ts-expect-error The types know the settings.
const mistake = await collect({ settings: { timeuot: '1s' } }).catch((error: unknown) => error);

console.log(JSON.stringify({ dimms, codes, mistake: mistake instanceof Fatal && mistake.kind }));
