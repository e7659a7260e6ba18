import type { FC } from 'hono/jsx';

/** A message, with its `commands` and --flags set as code. */
export const Sentence: FC<{ text: string }> = ({ text }) => (
  <>
    {text
      .split(/(`[^`]+`|(?<=\s)--[a-z][a-z-]*)/)
      .map((piece, index) => (index % 2 ? <code>{piece.replaceAll('`', '')}</code> : piece))}
  </>
);
