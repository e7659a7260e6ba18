import type { Hardware } from './parts.js';
import { diskCount } from './summary.js';

/** The sum, unless there is nothing to add or a term is unknown: half a sum would mislead. */
function sumOf(terms: (number | null)[]): number | null {
  return terms.length === 0
    ? null
    : terms.reduce((a, b) => (a === null || b === null ? null : a + b));
}

/** A machine in one flat row. */
export function machineFacts(hardware: Hardware): Record<string, string | number | boolean | null> {
  const { partial, system, board, firmware, cpus, dimms, disks, nics, gpus } = hardware;
  const slotsKnown = dimms.length > 0;
  return {
    partial,
    vendor: system.vendor,
    product: system.product,
    serial: system.serial,
    uuid: system.uuid,
    chassis: system.chassis,
    virtual: system.virtual,
    boardVendor: board.vendor,
    boardProduct: board.product,
    boardSerial: board.serial,
    biosVendor: firmware.vendor,
    biosVersion: firmware.version,
    biosDate: firmware.date,
    cpuSockets: hardware.cpuSockets,
    cpuModel: cpus.find((cpu) => cpu.product !== null)?.product ?? null,
    cpuCores: sumOf(cpus.map((cpu) => cpu.cores)),
    memoryBytes: hardware.memoryBytes,
    dimmSlots: slotsKnown ? dimms.length : null,
    freeDimmSlots: slotsKnown ? dimms.filter((dimm) => dimm.empty).length : null,
    diskCount: diskCount(hardware),
    diskBytes: !hardware.disksComplete
      ? null
      : sumOf(disks.filter((disk) => !disk.removable).map((disk) => disk.sizeBytes)),
    nicCount: nics.length,
    gpuCount: gpus.filter((gpu) => gpu.role === 'gpu').length,
  };
}
