import { Fatal } from '../fatal.js';
import { adoptFiles, dumpFilesIn } from '../store/adopt.js';
import { writeStore } from '../store/open.js';
import type { Invocation } from './invocation.js';
import { printAdoptions } from './print/adopted.js';
import { interruptibly } from './signals.js';

export function run({
  args: [folder = ''],
  options,
  config: { settings },
}: Invocation): Promise<number> {
  const files = dumpFilesIn(folder);
  if (files.length === 0) {
    throw new Fatal(
      'usage',
      `${folder} holds no file named lshw-<host>-dump.json. Rename the dumps so, or name another folder.`,
    );
  }
  return interruptibly(async (signal) => {
    const adoptions = await writeStore(settings, signal, (writer) =>
      adoptFiles(writer, files, { ...settings, signal }),
    );
    return printAdoptions(adoptions, { ...options, ...settings });
  });
}
