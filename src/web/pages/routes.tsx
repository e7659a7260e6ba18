import { Hono, type Context } from 'hono';
import type { Child } from 'hono/jsx';
import { read, type Reading, type View } from '../site.js';
import { render } from '../widgets/frame.js';
import { Progress, runInProgress } from '../widgets/page.js';
import { ChangesPage } from './changes.js';
import { HardwarePage } from './hardware.js';
import { HostPage } from './host.js';
import { OverviewPage } from './overview.js';
import { RunsPage } from './runs.js';

const show = (c: Context<Reading>, page: (view: View) => Child): Response =>
  c.html(read(c, (view) => render(page(view))));

export const pages = new Hono<Reading>()
  .get('/', (c) => show(c, (view) => <OverviewPage view={view} />))
  .get('/hosts', (c) => c.redirect('/#hosts'))
  .get('/hosts/:name', (c) =>
    show(c, (view) => <HostPage view={view} name={c.req.param('name')} />),
  )
  .get('/hardware', (c) => show(c, (view) => <HardwarePage view={view} />))
  .get('/changes', (c) => show(c, (view) => <ChangesPage view={view} />))
  .get('/runs', (c) => show(c, (view) => <RunsPage view={view} />))
  .get('/progress', (c) => {
    const run = read(c, runInProgress);
    return run ? c.html(render(<Progress run={run} />)) : c.body(null, 204);
  });
