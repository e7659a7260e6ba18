// What a machine is made of. A value that is unknown, or a vendor's placeholder, is null.

interface Product {
  vendor: string | null;
  product: string | null;
}

export interface System extends Product {
  serial: string | null;
  uuid: string | null;
  sku: string | null;
  chassis: string | null;
  virtual: boolean | null;
}

export interface Board extends Product {
  serial: string | null;
  version: string | null;
}

export interface Firmware {
  vendor: string | null;
  version: string | null;
  date: string | null;
}

export interface Cpu extends Product {
  slot: string | null;
  cores: number | null;
  threads: number | null;
}

/** A memory slot, and the module in it unless it is `empty`. */
export interface Dimm extends Product {
  slot: string | null;
  empty: boolean;
  serial: string | null;
  sizeBytes: number | null;
  /** `DDR4` and the like. */
  type: string | null;
  speedMhz: number | null;
}

export interface Disk extends Product {
  /** For NVMe and virtio, the PCI address: lshw's own numbers for them change at boot. */
  busInfo: string | null;
  device: string | null;
  serial: string | null;
  wwid: string | null;
  firmware: string | null;
  sizeBytes: number | null;
  /** `nvme`, `sata`, `scsi`, `virtio`, `mmc`, `usb`. */
  bus: string | null;
  /** USB or removable media, which `diskCount` leaves out. */
  removable: boolean;
}

export interface Nic extends Product {
  busInfo: string | null;
  device: string | null;
  /** Lower case, with colons. */
  mac: string | null;
  /** The MAC may not be its own: it is in a bond, shares it with another port, or is wireless. */
  macVaries: boolean;
  driver: string | null;
  firmware: string | null;
  /** The fastest link it supports, not the current one. */
  maxBitsPerSecond: number | null;
}

export interface Gpu extends Product {
  busInfo: string | null;
  driver: string | null;
  role: 'gpu' | 'bmc' | 'virtual';
}

export interface StorageController extends Product {
  busInfo: string | null;
  driver: string | null;
}

export interface PowerSupply extends Product {
  slot: string | null;
  serial: string | null;
  watts: number | null;
}

export interface Hardware {
  /** lshw ran without root, so what is missing here may well be in the machine. */
  partial: boolean;
  system: System;
  board: Board;
  firmware: Firmware;
  memoryBytes: number | null;
  cpuSockets: number | null;
  cpus: Cpu[];
  /** In lshw's order, empty slots too. No entry means that the slots are unknown. */
  dimms: Dimm[];
  disks: Disk[];
  /** False where the machine may have disks that this lshw, or this user, cannot list. */
  disksComplete: boolean;
  nics: Nic[];
  gpus: Gpu[];
  controllers: StorageController[];
  powerSupplies: PowerSupply[];
}
