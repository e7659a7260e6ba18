/** Edits between two words, where two swapped neighbours count as one. */
function editDistance(from: string, to: string): number {
  let above: number[] = [];
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      const replace = (row[j] ?? 0) + (from[i] === to[j] ? 0 : 1);
      const swapped = from[i] === to[j - 1] && from[i - 1] === to[j];
      const swap = swapped ? (above[j - 1] ?? 0) + 1 : Infinity;
      next.push(Math.min(replace, swap, (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    [above, row] = [row, next];
  }
  return row[to.length] ?? 0;
}

const folded = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, '');

/** " Did you mean x?" for the candidate that `word` is a slip for, or nothing if none is close. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const wanted = folded(word.slice(0, 100));
  let best: string | undefined;
  let bestDistance = Math.max(2, wanted.length / 2);
  for (const candidate of candidates) {
    const distance = editDistance(wanted, folded(candidate));
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best === undefined ? '' : ` Did you mean ${best}?`;
}
