// The built `serve`, on a free port.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { jsonLines, startCli, type CliOptions, type Running } from '../support/cli.js';

type Headers = Record<string, string>;

export type Served = Awaited<ReturnType<typeof startServe>>;

/** The first match of `pattern` in the log. Rejects if the command ends without one. */
export async function printed(cli: Running, pattern: RegExp): Promise<RegExpExecArray> {
  for (;;) {
    const match = pattern.exec(cli.stderr());
    if (match) return match;
    const outcome = await Promise.race([once(cli.child.stderr!, 'data'), cli.ended]);
    if ('code' in outcome) throw new Error(`exited with ${outcome.code}: ${outcome.stderr}`);
  }
}

export async function startServe(args: string[], options?: CliOptions) {
  const cli = startCli(['serve', '--listen', '127.0.0.1:0', ...args], options);
  const url = (await printed(cli, /"url":"(.+?)"/))[1]!;
  const send = (path: string, init: RequestInit) =>
    fetch(url + path, { redirect: 'manual', ...init }) as Promise<
      Omit<Response, 'json'> & { json: () => ReturnType<typeof JSON.parse> }
    >;
  const get = (path: string, headers: Headers = {}) => send(path, { headers });
  return {
    url,
    get,
    json: async (path: string) => (await get(path)).json(),
    text: async (path: string) => (await get(path)).text(),
    post(path: string, body: unknown, headers: Headers = {}) {
      const asIs = typeof body === 'string' || body instanceof URLSearchParams;
      return send(path, { method: 'POST', headers, body: asIs ? body : JSON.stringify(body) });
    },
    /** `fetch` does not let its caller choose the Host header. */
    async getAs(host: string, path: string) {
      const [reply] = await once(request(url + path, { headers: { host } }).end(), 'response');
      return { status: reply.statusCode, body: await text(reply) };
    },
    log: () => jsonLines(cli.stderr().replace(/[^\n]*$/, '')),
    logged: (event: string, runId: string) =>
      cli
        .stderr()
        .split('\n')
        .some((line) => line.includes(`"${event}"`) && line.includes(runId)),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      cli.child.kill(signal);
      return cli.ended;
    },
  };
}
