import type { FC } from 'hono/jsx';
import type { View } from '../site.js';
import { FleetActions, Page } from '../widgets/page.js';

/** The overview of an installation that knows no host yet. */
export const Welcome: FC<{ view: View }> = ({ view }) => (
  <Page view={view} title="Overview" search={false}>
    <div class="card alone">
      <h1>No hosts yet</h1>
      {view.hasInventory ? (
        <>
          <p>This server has an inventory. Its hosts appear here as soon as a run begins.</p>
          <FleetActions view={view} retry={false} />
        </>
      ) : (
        <ol>
          <li>
            <b>1. Check that one host can be read</b>
            <pre>hwcensus doctor web01 --live</pre>
          </li>
          <li>
            <b>2. Collect from a host list, a CSV file or an Ansible inventory</b>
            <pre>hwcensus collect -i hosts.txt --live</pre>
          </li>
          <li>
            <b>3. To start runs from this page, give it the same options</b>
            <pre>hwcensus serve -i hosts.txt --live</pre>
          </li>
        </ol>
      )}
      <p class="soft">
        Have dumps already? <code>hwcensus import DIR</code> adopts them. This page shows the data
        folder <code>{view.dataDir}</code>.
      </p>
    </div>
  </Page>
);
