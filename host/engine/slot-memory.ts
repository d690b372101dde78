import type { Mac } from '../../hal/firmware.js';
import type { Memory } from '../../hal/memory.js';
import type { LinkTable } from '../../hal/runtime/link-table.js';

/** The MAC's link bits as 0 or 1: those of link 0, then those of link 1, and so on. */
export function readLinkBits(mac: Mac, { from, to, outgoing }: LinkTable, memories: readonly Memory[]): number[] {
  const readers = Object.values(mac.linkBits ?? {});
  const bits = new Array<number>(readers.length * from.length);
  for (let place = 0; bits.length > 0 && place < from.length; place++) {
    const link = outgoing.items[place];
    const ownNumber = place - outgoing.starts[from[link]];
    for (let index = 0; index < readers.length; index++) {
      bits[link * readers.length + index] = readers[index](memories[from[link]], memories[to[link]], ownNumber) ? 1 : 0;
    }
  }
  return bits;
}

export function nameLinkBits(
  names: readonly string[],
  bits: readonly number[],
  linkCount: number,
): Record<string, boolean>[] {
  return Array.from({ length: linkCount }, (_, link) =>
    Object.fromEntries(names.map((name, index) => [name, bits[link * names.length + index] === 1])),
  );
}
