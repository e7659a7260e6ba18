import type { FC } from 'hono/jsx';
import type { Dimm, Hardware } from '../../hardware/parts.js';
import { PARTS } from '../../query/columns.js';
import { runReport } from '../../query/report.js';
import { counted } from '../../text/printable.js';
import { formatBytes } from '../../text/units.js';
import type { View } from '../site.js';
import { Card, Facts, Nothing, type Fact } from '../widgets/page.js';
import { reportColumn, Table } from '../widgets/table.js';
import { modelOf, Value } from '../widgets/words.js';

/** More than any machine has. A dump that claims more must not make an endless page. */
const MOST_PARTS = 1000;

interface HostProps {
  view: View;
  host: string;
  hardware: Hardware;
}

const PartTable: FC<{ view: View; host: string; of: keyof typeof PARTS }> = ({
  view,
  host,
  of,
}) => {
  const { columns, rows } = runReport(view.reader, view.moment, PARTS[of], {
    hosts: [host],
    columns: PARTS[of].brief.filter((key) => key !== 'host'),
    page: { limit: MOST_PARTS, offset: 0 },
  });
  const known = columns.filter(({ key }) => rows.some((row) => row[key]));
  return <Table columns={known.map((column) => reportColumn(column))} items={rows} />;
};

export const SystemCard: FC<{ hardware: Hardware }> = ({ hardware }) => {
  const { system, board, firmware } = hardware;
  const code = (text: string | null): Fact[1] =>
    text ? <span class="mono">{text}</span> : <Value of={null} />;
  const facts: Fact[] = [
    ['Model', <Value of={system.product} />, modelOf(system.vendor, system.virtual && '(virtual)')],
    ['Serial', code(system.serial), system.uuid && `UUID ${system.uuid}`],
    [
      'Board',
      <Value of={board.product ?? board.vendor} />,
      board.serial && `Serial ${board.serial}`,
    ],
    [
      'BIOS',
      <Value of={firmware.version} />,
      [firmware.vendor, firmware.date].filter(Boolean).join(', '),
    ],
  ];
  return (
    <Card title="System" aside={system.chassis && <span class="soft">{system.chassis}</span>}>
      <Facts facts={facts} />
    </Card>
  );
};

const Slot: FC<{ dimm: Dimm; position: number }> = ({ dimm, position }) => {
  const size = dimm.sizeBytes === null ? 'Fitted' : formatBytes(dimm.sizeBytes);
  const details = [dimm.type, dimm.vendor, dimm.product, dimm.serial].filter(Boolean).join(' · ');
  return (
    <li class={dimm.empty ? 'free' : undefined} title={details || undefined}>
      {dimm.slot ?? `Slot ${position + 1}`} <b>{dimm.empty ? 'Free' : size}</b>
    </li>
  );
};

const MemoryCard: FC<HostProps> = ({ view, host, hardware: { dimms, memoryBytes } }) => {
  const fitted = dimms.filter(({ empty }) => !empty).length;
  const aside = (
    <span class="soft">
      <Value of={memoryBytes} type="memory" />
      {dimms.length > 0 && ` in ${fitted} of ${counted(dimms.length, 'slot')}`}
    </span>
  );
  return (
    <Card title="Memory" aside={aside}>
      {dimms.length > 0 ? (
        <ul class="body slots" aria-label="DIMM slots">
          {dimms.slice(0, MOST_PARTS).map((dimm, position) => (
            <Slot dimm={dimm} position={position} />
          ))}
        </ul>
      ) : (
        <Nothing>The dump lists no memory slots.</Nothing>
      )}
      {fitted > 0 && (
        <details>
          <summary>Modules and their serials</summary>
          <PartTable view={view} host={host} of="dimms" />
        </details>
      )}
    </Card>
  );
};

export const PartCards: FC<HostProps> = (props) => {
  const { view, host, hardware } = props;
  const card = (title: string, of: keyof typeof PARTS, { length }: unknown[]): Fact[1] =>
    length > 0 && (
      <Card title={title} aside={<span class="soft">{counted(length, PARTS[of].noun)}</span>}>
        <PartTable view={view} host={host} of={of} />
      </Card>
    );
  return (
    <>
      <MemoryCard {...props} />
      {card('Processors', 'cpus', hardware.cpus)}
      {card('Disks', 'disks', hardware.disks)}
      {card('Network', 'nics', hardware.nics)}
      {card('Graphics', 'gpus', hardware.gpus)}
      {card('Storage controllers', 'controllers', hardware.controllers)}
      {card('Power', 'psus', hardware.powerSupplies)}
    </>
  );
};
