const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };

export type Colour = keyof typeof CODES;
export type Paint = (colour: Colour, text: string) => string;

export function isTerminal(stream: { isTTY?: boolean }): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb';
}

/** Colours only for a terminal, and not with NO_COLOR. */
export function painterFor(stream: { isTTY?: boolean }): Paint {
  if (!isTerminal(stream) || process.env.NO_COLOR) return (_, text) => text;
  return (colour, text) => `\x1b[${CODES[colour]}m${text}\x1b[0m`;
}
