import type { Adoption } from '../../store/adopt.js';
import { printable } from '../../text/printable.js';
import { EXIT } from '../invocation.js';
import { print, printJson, verdict } from './output.js';

/** Prints what became of each file, and gives the exit code. */
export function printAdoptions(
  adoptions: Adoption[],
  options: { json?: boolean; quiet: boolean },
): number {
  const count = (outcome: Adoption['outcome']): number =>
    adoptions.filter((one) => one.outcome === outcome).length;
  if (options.json) {
    printJson(adoptions);
  } else if (!options.quiet || count('failed') > 0) {
    print([
      ...adoptions.flatMap(({ file, error }) =>
        error ? [`${verdict(false)} ${printable(`${file}: ${error.message} ${error.hint}`)}`] : [],
      ),
      `${count('imported')} imported, ${count('skipped')} skipped as no newer than what is stored, ${count('failed')} refused.`,
    ]);
  }
  return count('failed') > 0 ? EXIT.someFailed : EXIT.ok;
}
