import { Hono, type Context } from 'hono';
import { countChanges, listChanges } from '../../query/changes.js';
import { ALL_HOSTS } from '../../query/columns.js';
import { failureCauses, latestRun, runById, stateCounts } from '../../query/fleet.js';
import { currentHardware, hardwareStates } from '../../query/history.js';
import { runReport, type ReportQuery } from '../../query/report.js';
import { countRuns, listRuns, recentAttempts } from '../../query/runs.js';
import { fleetTotals, grouped, GROUPING_NAMES, knownHost, recentDays } from '../facts.js';
import { changeQuery, countHosts, hostQuery, integerParam, oneOf } from '../params.js';
import { CHANGE_FILTERS, HOST_FILTERS, PAGE_SIZE } from '../params.js';
import { Problem } from '../problem.js';
import { read, type Reading, type View } from '../site.js';

const ATTEMPTS = 20;

type Page = NonNullable<ReportQuery['page']>;
type Lister = (view: View, page: Page) => { total: number; items: object[] };

function paged(c: Context<Reading>, filters: string[], list: Lister): Response {
  return read(c, (view) => {
    // A mistyped filter would otherwise answer with the whole fleet.
    const known = [...filters, 'limit', 'offset'];
    for (const name of view.params.keys()) oneOf('parameter', name, known);
    const limit = integerParam(view.params, 'limit', 0, PAGE_SIZE.most) ?? PAGE_SIZE.usual;
    const offset = integerParam(view.params, 'offset', 0) ?? 0;
    const { total, items } = list(view, { limit, offset });
    return c.json({ total, limit, offset, items });
  });
}

function sliced(all: object[], { limit, offset }: Page): ReturnType<Lister> {
  return { total: all.length, items: all.slice(offset, offset + limit) };
}

/** The fields of `report --json` and those of `status --json`. */
function hostItems(view: View, query: ReportQuery): object[] {
  const { rows } = runReport(view.reader, view.moment, ALL_HOSTS, query);
  return rows.map((row) => ({ ...row, ...knownHost(view, String(row.host)) }));
}

function hostDetail(view: View, name: string): object {
  const { reader } = view;
  return {
    ...knownHost(view, name),
    ...hostItems(view, { hosts: [name] })[0],
    hardware: currentHardware(reader, name) ?? null,
    history: hardwareStates(reader, name),
    attempts: recentAttempts(reader, name, ATTEMPTS),
  };
}

function summary(view: View): object {
  const { reader, moment } = view;
  return {
    states: stateCounts(reader, moment),
    totals: fleetTotals(view),
    causes: failureCauses(reader, moment).map((cause) => ({ ...cause, hint: cause.hint ?? null })),
    days: recentDays(view),
    latestRun: latestRun(reader) ?? null,
  };
}

export const api = new Hono<Reading>()
  .get('/summary', (c) => c.json(read(c, summary)))
  .get('/hosts', (c) =>
    paged(c, [...HOST_FILTERS, 'sort'], (view, page) => {
      const query = hostQuery(view);
      return { total: countHosts(view, query), items: hostItems(view, { ...query, page }) };
    }),
  )
  .get('/hosts/:name', (c) => c.json(read(c, (view) => hostDetail(view, c.req.param('name')))))
  .get('/hardware/:grouping', (c) => {
    const name = oneOf('grouping', c.req.param('grouping'), GROUPING_NAMES);
    return paged(c, [], (view, page) => sliced(grouped(view, name).rows, page));
  })
  .get('/changes', (c) =>
    paged(c, CHANGE_FILTERS, (view, page) => {
      const query = changeQuery(view);
      const items = listChanges(view.reader, query, page);
      return { total: countChanges(view.reader, query), items };
    }),
  )
  .get('/runs', (c) =>
    paged(c, [], ({ reader }, page) => ({
      total: countRuns(reader),
      items: listRuns(reader, page),
    })),
  )
  .get('/runs/:runId', (c) => {
    const runId = c.req.param('runId');
    const run = read(c, ({ reader }) => runById(reader, runId));
    if (run) return c.json(run);
    throw new Problem('not-found', `There is no run ${runId}, or it is older than --keep-runs.`);
  })
  .get('/zones', (c) => {
    const { zones = [], problem = null } = c.env.zones ?? {};
    return c.json({ total: zones.length, items: zones, problem });
  })
  .get('/openapi.json', async (c) => c.json((await import('./openapi.js')).OPENAPI));
