/** OpenSSH's wildcards, `*` and `?`. No pattern can make this take exponential time. */
export function matchesPattern(text: string, pattern: string): boolean {
  let [at, next, star, resumeAt] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === '*') [star, resumeAt] = [next++, at];
    else if (pattern[next] === '?' || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (star >= 0) [at, next] = [++resumeAt, star + 1];
    else return false;
  }
  while (pattern[next] === '*') next++;
  return next === pattern.length;
}

/** True if some pattern matches and no `!pattern` does. */
export function matchesList(text: string, patterns: readonly string[]): boolean {
  let matched = false;
  for (const pattern of patterns) {
    if (!pattern.startsWith('!')) matched ||= matchesPattern(text, pattern);
    else if (matchesPattern(text, pattern.slice(1))) return false;
  }
  return matched;
}

/** A plain name, which can be looked up in an index. */
export function isLiteral(pattern: string): boolean {
  return !/[*?!]/.test(pattern);
}
