import { type Air, type Medium, type Signals, UNKNOWN_SOURCE } from '../../hal/runtime/air.js';
import { type RunSeed, toUnit } from '../../hal/runtime/random.js';
import type { SlotTiming } from '../../hal/runtime/slot-timing.js';
import type { Upset } from '../../hal/runtime/upset.js';
import { type Corrections, Drift } from './drift.js';
import { type Fault, type FaultContext, type FaultOf, faultContext, isDuring, isOn } from './fault.js';
import { burstyLoss, linkDown, loss } from './link-faults.js';
import { Fate, filtered, type Judge, signalKey } from './signal-filter.js';

type Noise = FaultOf<'false-carrier' | 'jammer'>;

function isSounding(noise: Noise, slot: number): boolean {
  return (
    isDuring(noise, slot) && (noise.kind === 'false-carrier' || (slot - noise.at) % (noise.on + noise.off) < noise.on)
  );
}

/** A jammer drowns frames. A false carrier only makes silence seem busy. */
function withNoise(medium: Medium, noise: Noise, { keyOf }: FaultContext): Medium {
  const add = (air: Air, signals: Signals): undefined => {
    for (const node of isSounding(noise, air.slot) ? noise.nodes : []) {
      if (!isOn(noise, air.tuner.channels[node])) continue;
      const strikes =
        noise.kind === 'jammer' ||
        (air.observed[node] < 0 && toUnit(signalKey(keyOf(air.slot), air.phase, node, node)) < noise.chance);
      if (strikes) signals.disturb(node, UNKNOWN_SOURCE);
    }
  };
  return { carry: (air, signals) => medium.carry(air, signals)?.then(() => add(air, signals)) ?? add(air, signals) };
}

function wrap(medium: Medium, fault: Fault, context: FaultContext, drift?: Drift): Medium {
  const during = (judge: Judge): Medium =>
    filtered(medium, (air, listener, sender) =>
      isDuring(fault, air.slot) && isOn(fault, air.tuner.channels[sender]) ? judge(air, listener, sender) : Fate.CLEAN,
    );
  switch (fault.kind) {
    case 'loss':
      return during(loss(fault, context));
    case 'bursty-loss':
      return during(burstyLoss(fault, context));
    case 'link-down':
      return during(linkDown(fault));
    case 'drift':
      return during((air, listener, sender) => drift?.fateOf(air, listener, sender) ?? Fate.CLEAN);
    case 'false-carrier':
    case 'jammer':
      return withNoise(medium, fault, context);
    default:
      return medium;
  }
}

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

export function withFaults(
  medium: Medium,
  faults: readonly Fault[],
  seed: RunSeed,
  timing: SlotTiming,
  clocks: Clocks = new Map(),
): FaultyWorld {
  if (faults.length === 0) return { medium };
  const noises = faults.filter((fault) => fault.kind === 'false-carrier' || fault.kind === 'jammer');
  const upsets = faults.filter((fault) => 'node' in fault);
  const drifts = new Map<number, Drift>();
  for (const [index, fault] of faults.entries()) {
    if (fault.kind !== 'drift') continue;
    const corrections = clocks.get(index) ?? { sinceSlot: 0, byNode: new Map() };
    clocks.set(index, corrections);
    drifts.set(index, new Drift(fault, faultContext(seed, index, timing), corrections));
  }
  return {
    medium: faults.reduce(
      (inner, fault, index) => wrap(inner, fault, faultContext(seed, index, timing), drifts.get(index)),
      medium,
    ),
    onSettings(air: Air, first: number): void {
      for (const drift of drifts.values()) drift.sync(air, first);
    },
    isNoisy: (slot: number): boolean => noises.some((noise) => isSounding(noise, slot)),
    upsets: (slot: number): Upset[] =>
      upsets
        .filter((fault) => isDuring(fault, slot))
        .map(({ kind, node, bit }) => ({ kind: kind === 'die' ? 'down' : kind, node, bit })),
  };
}
