import type { Colour } from '../../text/colour.js';
import { printable } from '../../text/printable.js';
import { paint } from './output.js';

export interface Heading {
  title: string;
  right?: boolean;
  colourOf?: (cell: string) => Colour | undefined;
}

/** Aligned lines, safe for a terminal. Without a title in any heading there is no header line. */
export function tableLines(
  headings: readonly (Heading | string)[],
  rows: readonly (readonly string[])[],
): string[] {
  const columns = headings.map((heading) =>
    typeof heading === 'string' ? { title: heading } : heading,
  );
  const titles = columns.map(({ title }) => title.toUpperCase());
  const cells = rows.map((row) => row.map(printable));
  const widths = titles.map((title, at) =>
    cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), title.length),
  );
  const line = (row: readonly string[]): string =>
    columns
      .map(({ right, colourOf }, at) => {
        const cell = row[at] ?? '';
        const colour = colourOf?.(cell);
        const shown = colour ? paint(colour, cell) : cell;
        const gap = ' '.repeat((widths[at] ?? 0) - cell.length);
        return right ? gap + shown : shown + gap;
      })
      .join('  ')
      .trimEnd();
  return [...(titles.some(Boolean) ? [paint('bold', line(titles))] : []), ...cells.map(line)];
}
