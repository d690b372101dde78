import { Fate } from '../../boards/faults/signal-filter.js';
import type { Air } from '../../hal/runtime/air.js';
import type { PacketQueues } from '../../hal/runtime/packet-queues.js';
import { conflictingPair, conflictText, linkText } from '../engine/conflict-text.js';
import { FirmwareError } from '../engine/firmware-error.js';
import type { Level } from '../engine/level.js';
import { NodeLevel, type Surroundings } from '../engine/node-level.js';
import { carriedBy } from '../engine/phase-event.js';
import { phaseLine } from '../engine/timeline.js';
import { printable } from '../io/text/suggest.js';
import type { Scenario } from '../scenario/scenario.js';
import { Recorder } from '../trace/recorder.js';
import { Choices } from './choices.js';
import type { Move } from './explorer.js';
import { fallibleBus } from './slot-player.js';
import type { Verdict } from './verdict.js';

type Counterexample = NonNullable<Verdict['counterexample']>;

/** Plays moves as an ordinary run from power-on, with no abstraction, so what it shows can really happen. */
export class Reenactment {
  private readonly choices = new Choices();
  private readonly scenario: Scenario;

  constructor(
    scenario: Scenario,
    private readonly moves: readonly Move[],
    private readonly faults: number,
  ) {
    this.scenario = { ...scenario, slots: moves.length, runs: 1, channel: { loss: 0, miss: 0 } };
  }

  /** It pauses wherever the level has to wait. */
  *play(levelIn: (around: Surroundings) => Level): Generator<Promise<void>, Counterexample> {
    const { scenario, moves, choices } = this;
    const timeline: string[] = [];
    const spoilt: string[] = [];
    const onFault = (listener: number, sender: number, fate: Fate): void => {
      const how = fate === Fate.GARBLED ? 'cannot decode' : 'does not sense';
      spoilt.push(printable(` (fault: ${scenario.nodes[listener]} ${how} ${scenario.nodes[sender]})`));
    };
    const level = levelIn({
      medium: fallibleBus(scenario, choices, { left: this.faults, onFault }),
      random: choices,
      arrivals: (slot: number, queues: PacketQueues): void => {
        for (const [link, length] of moves[slot].queues.entries())
          for (let held = queues.lengths[link]; held < length; held++) queues.arrive(link);
        const lengths = moves[slot].queues.map((length, link) => `${length} on ${linkText(scenario, link)}`);
        timeline.push(`slot ${slot}, queues:     ${lengths.join(', ')}`);
      },
      onPhase: (air: Air): void =>
        void timeline.push(phaseLine(scenario, air.slot, carriedBy(air)) + spoilt.splice(0).join('')),
    });
    let violation = 'the violation does not recur from power-on, so the firmware depends on sequence numbers';
    try {
      for (const [index, { path }] of moves.entries()) {
        choices.follow(path);
        level.beginSlot(index, 0);
        for (let waiting = level.advance(); waiting; waiting = level.advance()) yield waiting;
        const { conflict, active } = level.endSlot();
        if (conflict) violation = `in slot ${index}, ${conflictText(scenario, conflictingPair(scenario, active))}`;
      }
    } catch (error) {
      if (!(error instanceof FirmwareError)) throw error;
      violation = error.message;
    }
    return { slots: moves.length, violation, timeline };
  }

  describe(): Counterexample {
    return this.play((around) => new NodeLevel(this.scenario, 0, around)).next().value as Counterexample;
  }

  async save(path: string, overwrite?: boolean): Promise<void> {
    const recorder = new Recorder(path, this.scenario, {
      overwrite,
      takeDraws: (): Choices['draws'] => this.choices.draws,
    });
    try {
      for (const waiting of this.play((around) => recorder.levelOf(0, around))) await waiting;
    } finally {
      await recorder.close();
    }
  }
}
