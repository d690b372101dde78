// The search leaves out what should not matter. These checks play a slot again with that changed.
import { subkey } from '../../hal/runtime/random.js';
import { FirmwareError } from '../engine/firmware-error.js';
import type { Slot } from '../engine/slot.js';
import type { Scenario } from '../scenario/scenario.js';
import { queueLimitOf, VERY_LONG } from './model.js';
import type { SlotPlayer, State } from './slot-player.js';

export type Flaw =
  | { readonly kind: 'unrepeatable' }
  | { readonly kind: 'sequences' }
  /** `length` is one at which the firmware does not act as at the horizon. */
  | { readonly kind: 'horizon'; readonly length: number };

/** Every play is checked at first. After that, those that find a state, and one in so many. */
const [CHECKS_IN_FULL, THEN_ONE_IN] = [100_000, 61];
/** Situations that get all 255 other sequence numbers. Later ones get a few. */
const [FULL_SWEEPS, FEW_NUMBERS] = [1000, 4];
const NEAR_LENGTHS = 64;
/** Before a difference is blamed on what was changed. Firmware that uses Math.random may repeat itself by luck. */
const REPEATS = 200;

export class CrossChecks {
  private readonly other: State;
  private readonly mostStretch: number;
  private plays = 0;
  private sweeps = 0;

  constructor(
    scenario: Scenario,
    private readonly player: SlotPlayer,
  ) {
    this.other = new Int32Array(player.stateLength);
    this.mostStretch = Math.max(0, Math.min(VERY_LONG, queueLimitOf(scenario)) - (player.model.horizon ?? 0));
  }

  /** For the play that has just led from `state` to `next`. */
  flawOf(state: State, next: State, slot: Slot | FirmwareError, isNew: boolean): Flaw | undefined {
    const { choices, queues, footprint, model } = this.player;
    if (!choices.isRepeatable) return { kind: 'unrepeatable' };
    const isDue = ++this.plays <= CHECKS_IN_FULL || this.plays % THEN_ONE_IN === 0 || isNew;
    const { frames, hasNewSituation } = footprint;
    if (!isDue && !hasNewSituation) return undefined;
    const { hasLongRead } = queues;
    const outcome = outcomeOf(slot);
    const { depth } = choices;
    const holdsWith = (stretch: number, renumbering: number): boolean => {
      [queues.stretch, this.player.renumbering] = [stretch, model.tracksSequences ? 0 : renumbering];
      const isSame =
        outcomeOf(this.player.play(state, this.other)) === outcome &&
        choices.isRepeatable &&
        choices.depth === depth &&
        footprint.frames === frames &&
        next.every((word, at) => word === this.other[at]);
      [queues.stretch, this.player.renumbering] = [0, 0];
      choices.truncate(depth);
      return isSame;
    };
    const stretches = hasLongRead
      ? [this.mostStretch, Math.min(this.mostStretch, 1 + (this.plays % NEAR_LENGTHS))]
      : [0];
    let numbers = hasNewSituation && !model.tracksSequences ? (++this.sweeps <= FULL_SWEEPS ? 255 : FEW_NUMBERS) : 0;
    const failed = stretches.find((stretch) => !holdsWith(stretch, this.plays));
    while (failed === undefined && numbers > 0 && holdsWith(0, 1 + ((this.plays + numbers) % 255))) numbers--;
    if (failed === undefined && numbers === 0) return undefined;
    for (let repeat = 0; repeat < REPEATS; repeat++) if (!holdsWith(0, 0)) return { kind: 'unrepeatable' };
    if (!failed || holdsWith(failed, 0)) return { kind: model.tracksSequences ? 'unrepeatable' : 'sequences' };
    let [holds, fails] = [0, failed];
    while (fails - holds > 1) {
      const middle = (holds + fails) >> 1;
      if (holdsWith(middle, 0)) holds = middle;
      else fails = middle;
    }
    return { kind: 'horizon', length: (model.horizon ?? 0) + fails };
  }
}

function outcomeOf(slot: Slot | FirmwareError): number {
  if (slot instanceof FirmwareError) return -1;
  return (
    [
      Number(slot.conflict),
      slot.broken?.length ?? 0,
      slot.delivered.length,
      slot.acknowledged.length,
      slot.dropped.length,
    ].reduce(subkey) >>> 0
  );
}
