import type { Child, FC } from 'hono/jsx';
import type { Dimm, Hardware } from '../../hardware/parts.js';
import { formatLinkSpeed } from '../../query/format.js';
import { counted } from '../../text/printable.js';
import { formatBytes, formatDiskSize } from '../../text/units.js';
import { Card, Facts, Nothing, type Fact } from '../widgets/page.js';
import { modelOf, Value } from '../widgets/words.js';

/** More than any machine has. A dump that claims more must not make an endless page. */
const MOST_PARTS = 1000;

type Phrase = string | number | null | false;

/** Any kind of part, in the columns that all kinds share. */
interface Line {
  vendor: string | null;
  product: string | null;
  place: string | null;
  details: Phrase[];
  serial?: string | null;
}

const joined = (phrases: Phrase[]): string => phrases.filter(Boolean).join(' · ');
const firmwareOf = (version: string | null): Phrase => version && `firmware ${version}`;
const mono = (text: string | null): Child =>
  text ? <span class="mono">{text}</span> : <Value of={null} />;

function moduleLine(dimm: Dimm): Line {
  const { slot, sizeBytes, type, speedMhz } = dimm;
  const details = [sizeBytes && formatBytes(sizeBytes), type, speedMhz && `${speedMhz} MHz`];
  return { ...dimm, place: slot, details };
}

function linesByKind(hardware: Hardware): Record<string, Line[]> {
  return {
    Processors: hardware.cpus.map((cpu) => ({
      vendor: cpu.product ? null : cpu.vendor,
      product: cpu.product,
      place: cpu.slot,
      details: [
        cpu.cores && counted(cpu.cores, 'core'),
        cpu.threads && counted(cpu.threads, 'thread'),
      ],
    })),
    Disks: hardware.disks.map((disk) => ({
      ...disk,
      place: disk.device ?? disk.busInfo,
      details: [
        disk.sizeBytes && formatDiskSize(disk.sizeBytes),
        disk.bus,
        firmwareOf(disk.firmware),
        disk.removable && 'removable',
      ],
    })),
    Network: hardware.nics.map((nic) => ({
      ...nic,
      place: nic.device ?? nic.busInfo,
      details: [
        nic.maxBitsPerSecond && formatLinkSpeed(nic.maxBitsPerSecond),
        nic.driver,
        firmwareOf(nic.firmware),
      ],
      serial: nic.mac,
    })),
    Graphics: hardware.gpus.map((gpu) => ({
      ...gpu,
      place: gpu.busInfo,
      details: [{ gpu: null, bmc: "The BMC's console", virtual: 'Virtual' }[gpu.role], gpu.driver],
    })),
    'Storage controllers': hardware.controllers.map((card) => ({
      ...card,
      place: card.busInfo,
      details: [card.driver],
    })),
    'Power supplies': hardware.powerSupplies.map((unit) => ({
      ...unit,
      place: unit.slot,
      details: [unit.watts && `${unit.watts} W`],
    })),
  };
}

const Lines: FC<{ lines: Line[] }> = ({ lines }) => (
  <ul class="rows parts">
    {lines.slice(0, MOST_PARTS).map(({ place, vendor, product, details, serial }) => (
      <li>
        {mono(place?.replace(/^pci@/, '') ?? null)}
        <span>
          {modelOf(vendor, product) ?? 'Unknown model'} <small>{joined(details)}</small>
        </span>
        {serial && mono(serial)}
      </li>
    ))}
  </ul>
);

export const SystemCard: FC<{ hardware: Hardware }> = ({ hardware }) => {
  const { system, board, firmware } = hardware;
  const facts: Fact[] = [
    [
      'Model',
      <Value of={system.product} />,
      joined([system.vendor, system.virtual ? 'virtual' : system.chassis]),
    ],
    ['Serial', mono(system.serial), system.uuid],
    [
      'Board',
      <Value of={board.product ?? board.vendor} />,
      board.serial && `Serial ${board.serial}`,
    ],
    ['BIOS', <Value of={firmware.version} />, joined([firmware.vendor, firmware.date])],
  ];
  return (
    <Card title="System">
      <Facts facts={facts} />
    </Card>
  );
};

const Slot: FC<{ dimm: Dimm; position: number }> = ({ dimm, position }) => {
  const size = dimm.sizeBytes === null ? 'Fitted' : formatBytes(dimm.sizeBytes);
  const details = joined([dimm.type, modelOf(dimm.vendor, dimm.product), dimm.serial]);
  return (
    <li class={dimm.empty ? 'free' : undefined} title={details || undefined}>
      {dimm.slot ?? `Slot ${position + 1}`} <b>{dimm.empty ? 'Free' : size}</b>
    </li>
  );
};

export const MemoryCard: FC<{ hardware: Hardware }> = ({ hardware: { dimms, memoryBytes } }) => {
  const fitted = dimms.filter(({ empty }) => !empty);
  const aside = (
    <span class="soft">
      <Value of={memoryBytes} type="memory" />
      {dimms.length > 0 && ` in ${fitted.length} of ${counted(dimms.length, 'slot')}`}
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
      {fitted.length > 0 && (
        <details>
          <summary>Modules and their serials</summary>
          <Lines lines={fitted.map(moduleLine)} />
        </details>
      )}
    </Card>
  );
};

export const PartsCard: FC<{ hardware: Hardware }> = ({ hardware }) => {
  const kinds = Object.entries(linesByKind(hardware)).filter(([, lines]) => lines.length > 0);
  const caveat = !hardware.disksComplete && (
    <span class="soft">The dump may not list every disk</span>
  );
  return (
    <Card title="Parts" aside={caveat}>
      {kinds.length === 0 && <Nothing>The dump lists no parts.</Nothing>}
      {kinds.map(([kind, lines]) => (
        <>
          <h3 class="between">
            {kind} <span>{lines.length}</span>
          </h3>
          <Lines lines={lines} />
        </>
      ))}
    </Card>
  );
};
