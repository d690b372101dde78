// What a slot says of each node's radio.
import { Setting } from '../../../hal/runtime/tuner.js';
import type { PageData, PageSlot } from './page-data.js';

export function channelOf(data: PageData, slot: PageSlot, node: number, phase: number): number {
  const tune = slot.settings?.findLast(([who, from, what]) => who === node && from <= phase && what === Setting.TUNE);
  return tune?.[3] ?? data.homeChannel;
}

/** The channels that nodes begin on or tune to, in order. Empty if nobody ever tunes. */
export function channelsIn({ slots, homeChannel }: PageData): number[] {
  const channels = new Set<number>();
  for (const { settings = [] } of slots)
    for (const [, , what, channel] of settings) if (what === Setting.TUNE) channels.add(channel).add(homeChannel);
  return [...channels].sort((a, b) => a - b);
}

/** Where receivers are off: in naps, and all through the slot of a node that is down. */
export function offTimesIn(
  slot: PageSlot,
  phaseCount: number,
): (readonly [node: number, start: number, end: number])[] {
  const down = slot.upsets?.filter(([, kind]) => kind === 'down') ?? [];
  return [...(slot.naps ?? []), ...down.map(([node]) => [node, 0, phaseCount] as const)];
}
