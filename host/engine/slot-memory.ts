import { rowOf } from '../../hal/adjacency.js';
import type { Mac } from '../../hal/firmware.js';
import type { LinkTable } from '../../hal/link-table.js';
import type { Memory } from '../../hal/memory.js';
import type { SlotMemory } from './slot.js';

export function copyMemory(mac: Mac, { from, to, outgoing }: LinkTable, memories: readonly Memory[]): SlotMemory {
  const bits = Object.entries(mac.linkBits ?? {});
  return {
    nodes: memories.map((memory) => ({ ...memory })),
    links: Array.from(from, (sender, link) => {
      const ownNumber = rowOf(outgoing, sender).indexOf(link);
      return Object.fromEntries(
        bits.map(([name, read]) => [name, read(memories[sender], memories[to[link]], ownNumber)]),
      );
    }),
  };
}
