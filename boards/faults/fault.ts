import type { SlotTiming } from '../../hal/runtime/slot-timing.js';

/** A fault lasts from slot `at` up to, and not including, slot `until`. */
export interface Period {
  readonly at: number;
  readonly until: number;
}

/** Frames from `from` at `to`. An end that is left out means every node. */
export interface Direction {
  readonly from?: number;
  readonly to?: number;
}

export type Fault = Period & {
  /** Those on which it acts. Without it, all. */
  readonly channels?: readonly number[];
} & (
    | (Direction & { readonly kind: 'loss'; readonly loss: number; readonly miss: number })
    | (Direction & {
        readonly kind: 'bursty-loss';
        readonly meanGood: number;
        readonly meanBad: number;
        readonly goodLoss: number;
        readonly badLoss: number;
      })
    | (Direction & { readonly kind: 'link-down' })
    | { readonly kind: 'false-carrier'; readonly nodes: readonly number[]; readonly chance: number }
    | { readonly kind: 'jammer'; readonly nodes: readonly number[]; readonly on: number; readonly off: number }
    | {
        readonly kind: 'drift';
        /** By node, or a bound within which each node's is drawn. */
        readonly ppm: number | readonly number[];
        readonly guardUs: number;
        readonly resyncEvery: number;
      }
    | { readonly kind: 'die' | 'reboot' | 'flip'; readonly node: number; readonly bit?: string }
  );

export type FaultOf<Kind extends Fault['kind']> = Extract<Fault, { kind: Kind }>;

export interface FaultContext {
  /** A key for each slot, which no other fault shares. */
  readonly keyOf: (slot: number) => number;
  readonly timing: SlotTiming;
}

export function isDuring({ at, until }: Period, slot: number): boolean {
  return slot >= at && slot < until;
}

export function isOn({ channels }: Fault, channel: number): boolean {
  return channels?.includes(channel) ?? true;
}
