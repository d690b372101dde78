// What the host tells a board before a run, in the layout of image/mac/plan.h.
import { crc16 } from '../../../hal/runtime/crc.js';
import type { BoardSettings } from '../../board.js';
import { encodeTuning } from '../tuning.js';
import type { BoardTiming } from './timing.js';

export const NOT_LINKED = 0xff;
export const ENDS_HERE = 0xfe;

export interface Plan {
  readonly settings: BoardSettings;
  readonly timing: BoardTiming;
  readonly panId: number;
  readonly address: number;
  readonly place: number;
  readonly keys: readonly [inner: number, outer: number];
  readonly queueLimit: number;
  /** For saturated traffic, and otherwise 0. */
  readonly backlog: number;
  readonly packetBytes: number;
  readonly channelCount: number;
  readonly links: readonly { readonly peer: number; readonly length: number; readonly sequence: number }[];
  readonly neighbours: readonly { readonly address: number; readonly lastDelivered: number; readonly onward: number }[];
  readonly options: Readonly<Record<string, number>>;
}

export function littleEndian(bytes: number, ...values: readonly number[]): number[] {
  return values.flatMap((value) => Array.from({ length: bytes }, (_, index) => (value >>> (8 * index)) & 0xff));
}

/** A board knows options and counters by this. */
export function hashOfName(name: string): number {
  return crc16(Buffer.from(name), 0xffff);
}

export function encodePlan(plan: Plan): number[] {
  const { timing, links, neighbours } = plan;
  const options = Object.entries(plan.options);
  return [
    ...encodeTuning(plan.settings),
    ...littleEndian(2, plan.panId, plan.address),
    ...[plan.place, timing.beaconPhases, timing.roundSlots],
    ...littleEndian(2, timing.beaconUs, timing.gapUs, timing.controlUs, timing.beforeDataUs, timing.dataUs),
    ...littleEndian(4, timing.slotUs, ...plan.keys, plan.queueLimit),
    ...littleEndian(2, plan.backlog),
    ...[plan.packetBytes, plan.channelCount, links.length, neighbours.length, options.length],
    ...links.flatMap(({ peer, length, sequence }) => [
      ...littleEndian(2, peer),
      ...littleEndian(4, length),
      sequence,
      0,
      0,
    ]),
    ...neighbours.flatMap(({ address, lastDelivered, onward }) => [...littleEndian(2, address, lastDelivered), onward]),
    ...options.flatMap(([name, value]) => [...littleEndian(2, hashOfName(name)), ...littleEndian(4, value)]),
  ];
}
