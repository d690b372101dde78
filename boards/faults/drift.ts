import type { Air } from '../../hal/runtime/air.js';
import { subkey, toUnit } from '../../hal/runtime/random.js';
import { Setting } from '../../hal/runtime/tuner.js';
import { type FaultContext, type FaultOf, isDuring } from './fault.js';
import type { Spoiler } from './signal-faults.js';
import { Fate } from './signal-filter.js';

/** What `sync` has added to each node's clock, in µs, since the resync that began in `sinceSlot`. */
export interface Corrections {
  sinceSlot: number;
  readonly byNode: Map<number, number>;
}

/** Clocks that run apart from the fault's start, or from the latest resync of all, but for what `sync` mends. */
export class Drift implements Spoiler {
  readonly hides = true;
  private readonly key: number;

  constructor(
    private readonly fault: FaultOf<'drift'>,
    private readonly context: FaultContext,
    private readonly corrections: Corrections,
  ) {
    this.key = context.keyOf(0);
  }

  /** A frame that comes outside the listener's guard time is not decoded, and one a whole phase off is not sensed. */
  fateOf(air: Air, listener: number, sender: number): Fate {
    if (air.tuner.isScanning[listener] === 1) return Fate.CLEAN;
    const { startsUs, phasesUs } = this.context.timing;
    const offsetUs = Math.abs(this.leadUs(air.slot, air.phase, sender, listener));
    if (offsetUs <= this.fault.guardUs) return Fate.CLEAN;
    return offsetUs < (startsUs[air.phase + 1] ?? phasesUs) - startsUs[air.phase] ? Fate.GARBLED : Fate.UNSENSED;
  }

  /** Takes up the syncs among the slot's settings, from number `first` on. */
  sync({ slot, tuner: { settings } }: Air, first: number): void {
    for (let index = first; index < settings.length && isDuring(this.fault, slot); index++) {
      const { what, node, phase, value: source } = settings[index];
      if (what !== Setting.SYNC) continue;
      // The frame came in the phase before the one from which the setting holds.
      const leadUs = this.leadUs(slot, Math.max(0, phase - 1), source, node);
      const { byNode } = this.corrections;
      byNode.set(node, (byNode.get(node) ?? 0) + leadUs);
    }
  }

  private leadUs(slot: number, phase: number, one: number, other: number): number {
    const { corrections } = this;
    const { timing } = this.context;
    const slots = (slot - this.fault.at) % this.fault.resyncEvery;
    if (corrections.sinceSlot !== slot - slots) corrections.byNode.clear();
    corrections.sinceSlot = slot - slots;
    const driftUs = ((this.ppmOf(one) - this.ppmOf(other)) * (slots * timing.slotUs + timing.startsUs[phase])) / 1e6;
    if (corrections.byNode.size === 0) return driftUs;
    return driftUs + (corrections.byNode.get(one) ?? 0) - (corrections.byNode.get(other) ?? 0);
  }

  private ppmOf(node: number): number {
    const { ppm } = this.fault;
    return typeof ppm === 'number' ? ppm * (2 * toUnit(subkey(this.key, node)) - 1) : ppm[node];
  }
}
