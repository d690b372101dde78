import { BEACON_BYTES } from '../../../firmware/tsch/beacons.js';
import type { tschOptions } from '../../../firmware/tsch/options.js';
import { BYTES_PER_LINK, tschFor } from '../../../firmware/tsch/tsch.js';
import type { Mac } from '../../../hal/firmware.js';
import { MAX_ARRAY_BYTES } from '../../../hal/memory.js';
import { MAX_COUNT } from '../../io/input/checks.js';
import { pastLimit } from '../../io/input/limits.js';
import type { MacEntry } from './catalogue.js';

const MAX_LINKS = Math.floor(MAX_ARRAY_BYTES / BYTES_PER_LINK);
/** With it, the slot number wraps within 31 bits. */
const MAX_HOPS = 128;
/** Senders share cells as in slotted ALOHA, which fills about a third of them at best. */
const SHARED_CELL_YIELD = 0.3;
const smallest = tschFor(1);

export const TSCH: MacEntry<typeof tschOptions> = {
  name: smallest.name,
  options: smallest.options,
  layout: smallest.layout,
  firmware: smallest,
  tunes: true,
  usableShare: ({ slotframe }) => SHARED_CELL_YIELD / slotframe,
  sizedFor(mostLinks: number): Mac<typeof tschOptions> {
    if (mostLinks > MAX_LINKS) throw pastLimit(MAX_LINKS, 'links from one node, for which tsch has memory');
    return tschFor(mostLinks);
  },
  warningsFor: ({ beacons }, faults) =>
    beacons === 0 && faults.some(({ kind, until }) => kind === 'reboot' || (kind === 'die' && until < MAX_COUNT))
      ? [
          'a tsch node that restarts has lost the slot number, and only beacons bring it back. Set mac.beacons, as to 53.',
        ]
      : [],
  problemWith({ hopping, beacons, slotframe, minBe, maxBe }, channels, packetBytes): [string, string] | undefined {
    const missing = hopping.find((channel) => !channels.all.has(channel));
    const example = JSON.stringify([...channels.all].slice(0, 4));
    if (missing !== undefined)
      return [
        'hopping',
        `there is no channel ${missing}: ${channels.text}. List others, as in --set mac.hopping=${example}.`,
      ];
    if (hopping.length > MAX_HOPS) return ['hopping', `the list is too long. Use at most ${MAX_HOPS} channels.`];
    if (minBe > maxBe) return ['minBe', `this is above maxBe. Use at most ${maxBe}.`];
    if (beacons === 2 || (beacons > 0 && slotframe % beacons === 0))
      return [
        'beacons',
        `beacons would take some cells of the slotframe of ${slotframe} every time. Use a larger prime, such as 53.`,
      ];
    if (beacons > 0 && packetBytes < BEACON_BYTES)
      return ['beacons', `a beacon takes ${BEACON_BYTES} bytes. Raise traffic.payloadBytes to that.`];
    return undefined;
  },
};
