import { isCapable, isOnBus, type LshwNode, type Placed, setting } from './node.js';
import type { Nic } from './parts.js';
import { normalizeMac } from './summary.js';
import { amount, cardNames, deviceName, driverOf, known, text } from './values.js';

const SOFTWARE_DRIVER =
  /^(?:bonding|team|bridge|veth|netkit|tun|tap|dummy|ifb|vrf|802\.1Q.*|(?:mac|ip)v(?:lan|tap)|macsec|vxlan|geneve|bareudp|openvswitch|wireguard|ovpn.*|ip6?_?(?:gre|vti|tunnel).*|gre.*|erspan|ipip|sit|nlmon|vx?can|batman.*|B\.A\.T\.M\.A\.N\..*|vboxnet.*|vmnet|\w+_rep)$/i;
const VIRTUAL_FUNCTION_DRIVER = /^(?:iavf|\w+vf)$/;

function isVirtualFunction(nic: Nic): boolean {
  if (VIRTUAL_FUNCTION_DRIVER.test(nic.driver ?? '')) return true;
  return /Virtual Function|\bVF\b/i.test(nic.product ?? '');
}

function isPort({ node, parent }: Placed): boolean {
  // virtio shows twice, as a PCI device and as the interface below it.
  if (node.class !== 'network' || (parent?.node.class === 'network' && isOnBus(node, 'virtio'))) {
    return false;
  }
  const driver = driverOf(node);
  if (driver !== null && SOFTWARE_DRIVER.test(driver)) return false;
  // Ports on a board's own chip, and those of Hyper-V and Xen guests, have no bus address.
  return text(node.businfo) !== null || driver !== null;
}

function readNic(card: LshwNode): Nic {
  const port = card.children?.find((child) => isOnBus(child, 'virtio')) ?? card;
  return {
    busInfo: text(card.businfo),
    device: deviceName(port),
    ...cardNames(card),
    mac: normalizeMac(known(port.serial) ?? ''),
    macVaries: setting(port, 'slave') === 'yes' || isCapable(port, 'wireless'),
    driver: driverOf(port),
    firmware: known(setting(port, 'firmware')),
    maxBitsPerSecond: amount(port.capacity),
  };
}

export function readNics(all: Placed[], virtual: boolean | null): Nic[] {
  const ports = all.filter(isPort).map(({ node }) => readNic(node));
  // SR-IOV functions are a setting on the machine that has the card. In a guest they are its
  // NICs, except on Hyper-V, where one comes and goes behind the synthetic NIC that it speeds up.
  const keepFunctions = virtual === true && !ports.some((nic) => nic.driver === 'hv_netvsc');
  const nics = ports.filter((nic) => keepFunctions || !isVirtualFunction(nic));

  const users = new Map<string | null, number>();
  for (const { mac } of nics) users.set(mac, (users.get(mac) ?? 0) + 1);
  for (const nic of nics) if (nic.mac !== null && users.get(nic.mac) !== 1) nic.macVaries = true;
  return nics;
}
