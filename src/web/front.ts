// What the main thread does for a request: it checks access, starts runs, and passes reading on.
import { Hono } from 'hono';
import type { Logger } from 'pino';
import type { Runner } from '../daemon/runner.js';
import { logError } from '../observe/log.js';
import { momentOf } from '../query/status.js';
import { refuseCrossSiteWrites, refuseForeignHosts } from './access/origin.js';
import { isAdmitted } from './access/session.js';
import { expectedProblem, Problem, PROBLEM_STATUS } from './problem.js';
import type { ReadingThread } from './reading-thread.js';

export interface FrontOptions {
  runner: Runner;
  logger: Logger;
  thread: ReadingThread;
  token: () => string | undefined;
  /** The name that it listens on, if that is loopback. */
  localName: string | false;
}

export function frontApp({ runner, logger, thread, token, localName }: FrontOptions): Hono {
  const app = new Hono();
  if (localName) app.use(refuseForeignHosts(localName));
  app.use(refuseCrossSiteWrites);
  app.get('/healthz', (c) => c.json({ status: 'ok' }));
  app.use((c, next) => {
    const secret = token();
    if (secret === undefined || isAdmitted(c, secret)) return next();
    throw new Problem('unauthorized', 'Send the token as `Authorization: Bearer TOKEN`.');
  });
  app.get('*', (c) => {
    const { config } = runner;
    const { dataDir, timezone, inventory = [] } = config.settings;
    const hasInventory = inventory.length + config.hosts.length > 0;
    const site = { dataDir, timezone, hasInventory, hasToken: token() !== undefined };
    const question = {
      url: c.req.url,
      site: { ...site, moment: momentOf(config), zones: undefined },
    };
    return thread.ask(question, c.req.raw.signal);
  });
  return app.onError((error, c) => {
    const problem = expectedProblem(error);
    if (!problem) logError(logger, error);
    const { code, message } = problem ?? new Problem('internal', 'Bug in hwcensus: see its log.');
    return c.json({ error: { code, message } }, PROBLEM_STATUS[code]);
  });
}
