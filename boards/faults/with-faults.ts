import type { Air, Medium } from '../../hal/runtime/air.js';
import { Purpose, type RunSeed, slotKeys, subkey } from '../../hal/runtime/random.js';
import type { SlotTiming } from '../../hal/runtime/slot-timing.js';
import type { Upset } from '../../hal/runtime/upset.js';
import { type Corrections, Drift } from './drift.js';
import { type Fault, type FaultOf, isDuring } from './fault.js';
import { BurstyLoss, LINK_DOWN } from './link-faults.js';
import { Loss } from './lossy-channel.js';
import { Noise, NoisyMedium } from './noise.js';
import { type SignalFault, SignalFaults } from './signal-faults.js';

export interface FaultyWorld {
  readonly medium: Medium;
  /** The faults that strike inside a node, where no medium reaches. */
  readonly upsets?: (slot: number) => readonly Upset[];
  readonly isNoisy?: (slot: number) => boolean;
  /** To be called with the radios' settings of the slot, from number `first` on, before they can matter. */
  readonly onSettings?: (air: Air, first: number) => void;
}

/** By the number of each `drift` fault. It is all that faults remember from slot to slot. */
export type Clocks = Map<number, Corrections>;

/** The list is made afresh only when a fault has begun or ended. */
function upsetsOf(faults: readonly FaultOf<'die' | 'reboot' | 'flip'>[]): (slot: number) => readonly Upset[] {
  const edges = faults.flatMap(({ at, until }) => [at, until]);
  let held = { at: 0, until: 0 };
  let upsets: readonly Upset[] = [];
  return (slot) => {
    if (isDuring(held, slot)) return upsets;
    held = { at: slot, until: edges.reduce((next, edge) => (edge > slot && edge < next ? edge : next), Infinity) };
    upsets = faults
      .filter((fault) => isDuring(fault, slot))
      .map(({ kind, node, bit }) => ({ kind: kind === 'die' ? 'down' : kind, node, bit }));
    return upsets;
  };
}

export function withFaults(
  medium: Medium,
  faults: readonly Fault[],
  seed: RunSeed,
  timing: SlotTiming,
  clocks: Clocks = new Map(),
): FaultyWorld {
  if (faults.length === 0) return { medium };
  const keyOf = slotKeys(seed, Purpose.FAULT);
  const onSignals: SignalFault[] = [];
  const noises: Noise[] = [];
  const drifts: Drift[] = [];
  for (const [index, fault] of faults.entries()) {
    const context = { keyOf: (slot: number): number => subkey(keyOf(slot), index), timing };
    if (fault.kind === 'loss' || fault.kind === 'bursty-loss') {
      const spoiler = fault.kind === 'loss' ? new Loss(fault, context.keyOf) : new BurstyLoss(fault, context);
      onSignals.push({ fault, spoiler, from: fault.from, to: fault.to });
    } else if (fault.kind === 'link-down') {
      onSignals.push({ fault, spoiler: LINK_DOWN, from: fault.from, to: fault.to });
      onSignals.push({ fault, spoiler: LINK_DOWN, from: fault.to, to: fault.from });
    } else if (fault.kind === 'drift') {
      const corrections = clocks.get(index) ?? { sinceSlot: 0, byNode: new Map() };
      clocks.set(index, corrections);
      const spoiler = new Drift(fault, context, corrections);
      drifts.push(spoiler);
      onSignals.push({ fault, spoiler, from: undefined, to: undefined });
    } else if (fault.kind === 'false-carrier' || fault.kind === 'jammer') {
      noises.push(new Noise(fault, context));
    }
  }
  const spoiled = onSignals.length > 0 ? new SignalFaults(medium, onSignals) : medium;
  const noisy = noises.length > 0 ? new NoisyMedium(spoiled, noises) : undefined;
  return {
    medium: noisy ?? spoiled,
    onSettings(air: Air, first: number): void {
      for (const drift of drifts) drift.sync(air, first);
    },
    isNoisy: (slot: number): boolean => noisy?.isNoisy(slot) ?? false,
    upsets: upsetsOf(faults.filter((fault) => 'node' in fault)),
  };
}
