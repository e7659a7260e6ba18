import type { ErrorCode, YAMLError } from 'yaml';

// The parser's own messages may quote the text, which may be a password.
const CAUSES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab is used to indent. Use spaces.',
  BAD_INDENT: 'the indentation is uneven, or a bracket is not closed. Mend it.',
  MISSING_CHAR: 'a closing quote or bracket, a colon or a comma is missing. Add it.',
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is wrong, or a value with ": " lacks quotes. Mend it.',
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon, or the space after that. Add it.',
  DUPLICATE_KEY: 'this key is set twice. Keep one of them.',
  MULTIPLE_DOCS: 'a second document starts here. Merge it with the first.',
};

/** Why `text` is not valid, and the next step, as the end of a sentence. */
export function yamlCause({ code, pos: [offset] }: YAMLError, text: string): string {
  const [line = ''] = text.slice(text.lastIndexOf('\n', offset) + 1).split('\n', 1);
  if (line.startsWith('```')) return 'this line is a Markdown fence. Remove it.';
  if (/[^\S \t]/.test(line)) {
    return 'this line has a no-break space, as text from a web page may. Type a plain one.';
  }
  return CAUSES[code] ?? 'check the quotes, brackets and indentation.';
}
