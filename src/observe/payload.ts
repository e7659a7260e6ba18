import type { Announcement } from '../checkpoint/outbox.js';
import { listed, printable } from '../text/printable.js';

const MAX_TEXT = 2000;

function sentence(announcement: Announcement): string {
  const { host } = announcement;
  switch (announcement.event) {
    case 'failure':
      return `${host} cannot be collected: ${announcement.error.message} ${announcement.error.hint}`;
    case 'recovery':
      return `${host} is being collected again.`;
    case 'change':
      return `Hardware changed on ${host}: ${listed(
        announcement.changes.map(({ summary }) => summary),
        8,
        '; ',
      )}`;
  }
}

/** In chat markup, a host's `<!channel>`, `@all` or `[a](link)` would be obeyed. */
function forChat(text: string): string {
  return text
    .replaceAll('<', '‹')
    .replaceAll('>', '›')
    .replace(/(?<!\w)@(?=\w)|\](?=\()/g, '$&\u200b');
}

/** What a hook reads on stdin, and the webhook as its body. */
export function payloadOf(announcement: Announcement): string {
  const text = forChat(printable(sentence(announcement))).slice(0, MAX_TEXT);
  return `${JSON.stringify({ text, ...announcement })}\n`;
}
