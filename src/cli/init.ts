import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { SYSTEM_CONFIG, userConfigPath } from '../config/load.js';
import { Fatal } from '../fatal.js';
import { printable } from '../text/printable.js';
import { errorCode, errorText } from '../text/system-error.js';
import { PACKAGE_ROOT } from '../version.js';
import { EXIT, type Invocation } from './invocation.js';
import { print, printJson } from './print/output.js';

interface Options {
  system?: boolean;
  print?: boolean;
  overwrite?: boolean;
}

const SERVICE_DATA_DIR = '/var/lib/hwcensus';

function starterConfig(dataDir: string | undefined): string {
  const example = readFileSync(join(PACKAGE_ROOT, 'config/hwcensus.example.yaml'), 'utf8');
  return dataDir === undefined
    ? example
    : example.replace(/^#dataDir: .*$/m, () => `dataDir: ${JSON.stringify(dataDir)}`);
}

function writeNew(path: string, text: string, overwrite: boolean): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: overwrite ? 'w' : 'wx' });
  } catch (error) {
    if (errorCode(error) === 'EEXIST')
      throw new Fatal('config', `${path} exists already. Add --overwrite to replace it.`);
    throw new Fatal(
      'storage',
      `Cannot write ${path}: ${errorText(error)}. Use sudo, or choose another place.`,
    );
  }
}

export function run({ options, config, flags }: Invocation<Options>): number {
  const text = starterConfig(
    config.overrides.dataDir?.value ?? (options.system ? SERVICE_DATA_DIR : undefined),
  );
  if (options.print) {
    process.stdout.write(text);
    return EXIT.ok;
  }
  const usual = options.system ? SYSTEM_CONFIG : userConfigPath(config.env);
  const path = typeof flags.config === 'string' ? resolve(flags.config) : usual;
  writeNew(path, text, options.overwrite ?? false);
  if (options.json) printJson({ written: [path] });
  else print([printable(`Wrote ${path}. Put your hosts in it, then run hwcensus doctor.`)]);
  return EXIT.ok;
}
