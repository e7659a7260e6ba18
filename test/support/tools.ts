import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const TOOLS_FOLDER = fileURLToPath(new URL('../../.tools/bin', import.meta.url));

/** The path of a real program that scripts/tools.mjs provides. */
export function tool(name: string): string {
  const path = join(TOOLS_FOLDER, name);
  if (!existsSync(path)) throw new Error(`${name} is missing from .tools/. npm test fetches it.`);
  return path;
}
