import type { Air } from '../../hal/runtime/air.js';
import { NOTHING_DELIVERED } from '../../hal/runtime/packet-queues.js';
import { FirmwareError } from '../engine/firmware-error.js';
import { NodeLevel } from '../engine/node-level.js';
import type { Slot } from '../engine/slot.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Draw } from '../trace/slot-record.js';
import { Choices } from './choices.js';
import { fallibleBus } from './fallible-bus.js';
import { Footprint } from './footprint.js';
import type { Model } from './model.js';
import { OpenQueues } from './open-queues.js';
import { type PowerOn, powerOnsOf } from './power-ons.js';

/**
 * All that one slot passes to the next, as 32-bit words: the least length of each queue; the faults used; each link's
 * duplicate filter; the power-on of each node that has several; and the kept memory, once for each chain.
 */
export type State = Int32Array;

/** One slot as an ordinary run would have to meet it. */
export interface Move {
  readonly queues: readonly number[];
  readonly draws: readonly Draw[];
  /** What the spoiler answers, in order. */
  readonly spoils: readonly number[];
}

/** Plays one slot of the real firmware from any state, along the current path of `choices`. */
export class SlotPlayer {
  readonly choices: Choices;
  readonly queues: OpenQueues;
  readonly level: NodeLevel;
  readonly footprint: Footprint;
  /** By node; nothing if there are too many to explore. */
  readonly powerOns: readonly (readonly PowerOn[])[] | undefined;
  readonly stateLength: number;
  /** The words of a state in which less covers more. */
  readonly leastCount: number;
  /** Where sequence numbers are not tracked, this renumbers packets, which must change nothing. */
  renumbering = 0;
  private readonly linkCount: number;
  private readonly drawers: readonly number[];
  private readonly drawersAt: number;
  private readonly memoryAt: number;
  private readonly chains: number;
  private readonly keptBits: Int32Array;
  private readonly packed: Int32Array;
  private faultsUsed = 0;
  private spoils: number[] | undefined;

  constructor(
    scenario: Scenario,
    readonly model: Model,
  ) {
    this.choices = new Choices(scenario.nodes.length);
    this.choices.draws = [];
    this.queues = new OpenQueues(scenario.network.links, model, this.choices);
    this.level = new NodeLevel({ ...scenario, energy: undefined }, 0, {
      medium: fallibleBus(scenario, model.faults > 0 ? (most: number): number => this.spoil(most) : undefined),
      random: this.choices,
      queues: this.queues,
      arrivals: (): void => {},
      onPhase: (air: Air): void => this.footprint.beforeHandlers(air),
      watcher: { onStep: (): void => this.footprint.afterHandlers() },
    });
    const { stepper } = this.level;
    const { bank } = stepper;
    this.footprint = new Footprint(scenario.layout, bank, this.choices);
    this.powerOns = powerOnsOf(stepper, this.choices);
    this.choices.draws = undefined;
    this.drawers = this.powerOns?.flatMap((ways, node) => (ways.length > 1 ? node : [])) ?? [];
    this.linkCount = scenario.links.length;
    this.leastCount = this.linkCount + 1;
    this.drawersAt = this.leastCount + this.linkCount;
    this.memoryAt = this.drawersAt + this.drawers.length;
    this.chains = Math.max(1, bank.history.length);
    this.packed = bank.pack();
    this.stateLength = this.memoryAt + this.chains * this.packed.length;
    this.keptBits = new Int32Array(this.packed.length);
    for (const node of scenario.nodes.keys()) this.keptBits.set(bank.keptBits(), node * bank.rowLength);
  }

  /** One for each combination of the nodes' power-ons. */
  *firstStates(): Generator<State> {
    const { powerOns = [], keptBits } = this;
    const mix = new Choices(0);
    do {
      mix.beginSlot();
      const picks = powerOns.map((ways) => mix.pick(ways.length));
      const memory = picks.flatMap((pick, node) => [...powerOns[node][pick].memory]);
      const state = new Int32Array(this.stateLength);
      for (const [place, node] of this.drawers.entries()) state[this.drawersAt + place] = picks[node];
      for (let word = 0; word < this.chains * memory.length; word++)
        state[this.memoryAt + word] = memory[word % memory.length] & keptBits[word % memory.length];
      yield state;
    } while (mix.advance());
  }

  bootDrawsOf(state: State): Draw[] {
    return (this.powerOns ?? []).flatMap(
      (ways, node) => ways[ways.length > 1 ? state[this.drawersAt + this.drawers.indexOf(node)] : 0].draws,
    );
  }

  /** Writes the state that follows into `next`. */
  play(state: State, next: State): Slot | FirmwareError {
    const { level } = this;
    this.restore(state);
    try {
      level.beginSlot(0);
      while (level.step());
      return level.endSlot();
    } catch (error) {
      if (!(error instanceof FirmwareError)) throw error;
      level.stepper.abandonSlot();
      level.endSlot(true);
      return error;
    } finally {
      this.capture(state, next);
    }
  }

  /** Plays the current path again, and notes what it took. */
  moveFrom(state: State): Move {
    [this.choices.draws, this.spoils] = [[], []];
    this.play(state, state.slice());
    const move = { queues: [...this.queues.initial], draws: this.choices.draws, spoils: this.spoils };
    [this.choices.draws, this.spoils] = [undefined, undefined];
    return move;
  }

  private spoil(most: number): number {
    const steps = this.faultsUsed < this.model.faults ? this.choices.pick(most + 1) : 0;
    if (steps > 0) this.faultsUsed++;
    this.spoils?.push(steps);
    return steps;
  }

  /** Every slot is played as slot 0, so the chains move up by one: the next in turn comes first. */
  private capture(before: State, state: State): void {
    const { linkCount, leastCount, memoryAt, keptBits, packed, chains } = this;
    const { lengths, sequences, lastDelivered } = this.queues;
    const { bank } = this.level.stepper;
    for (let link = 0; link < linkCount; link++) {
      state[link] = lengths[link];
      if (this.model.tracksSequences) state[leastCount + link] = ((lastDelivered[link] + 1) << 8) | sequences[link];
      else state[leastCount + link] = lastDelivered[link] === sequences[link] ? 1 : 0;
    }
    state[linkCount] = this.faultsUsed;
    for (let at = this.drawersAt; at < memoryAt; at++) state[at] = before[at];
    for (let chain = 0, at = memoryAt; chain < chains; chain++) {
      const words = chain + 1 < chains ? bank.history[chain + 1] : bank.pack(packed);
      for (let word = 0; word < words.length; word++) state[at++] = words[word] & keptBits[word];
    }
  }

  private restore(state: State): void {
    const { linkCount, leastCount, drawers, packed, chains, queues, powerOns = [] } = this;
    const { bank, installed } = this.level.stepper;
    for (let link = 0; link < linkCount; link++) {
      const filter = state[leastCount + link];
      queues.lengths[link] = state[link];
      if (this.model.tracksSequences) {
        queues.sequences[link] = filter;
        queues.lastDelivered[link] = (filter >> 8) - 1;
      } else {
        // An odd factor takes each link through all 256 numbers, and keeps the links apart.
        queues.sequences[link] = this.renumbering * (2 * link + 1);
        queues.lastDelivered[link] = filter === 1 ? queues.sequences[link] : NOTHING_DELIVERED;
      }
    }
    queues.beginSlot();
    this.footprint.beginSlot();
    this.faultsUsed = state[linkCount];
    for (let place = 0; place < drawers.length; place++)
      installed[drawers[place]] = powerOns[drawers[place]][state[this.drawersAt + place]].firmware;
    for (let chain = 0, at = this.memoryAt; chain < chains; chain++) {
      const words = chain + 1 < chains ? bank.history[chain] : packed;
      for (let word = 0; word < words.length; word++) words[word] = state[at++];
    }
    bank.unpack(packed);
  }
}
