import { Fate, filtered } from '../../boards/faults/signal-filter.js';
import { RadioBus } from '../../boards/sim/radio-bus.js';
import { type Medium, SENDING } from '../../hal/runtime/air.js';
import { writeCell } from '../../hal/runtime/memory-bank.js';
import { FirmwareError } from '../engine/firmware-error.js';
import { NodeLevel } from '../engine/node-level.js';
import type { Slot } from '../engine/slot.js';
import type { Scenario } from '../scenario/scenario.js';
import { Choices } from './choices.js';

/**
 * All that one slot passes to the next, as 32-bit words: each link's queue length; whether its first packet has been
 * delivered already; the faults left; and the kept memory, once for each chain that takes turns.
 */
export type State = Int32Array;

export interface FaultBudget {
  left: number;
  onFault?(listener: number, sender: number, fate: Fate): void;
}

/** The plain bus, on which each signal may also be lost or missed while the budget lasts. */
export function fallibleBus({ network }: Scenario, choices: Choices, budget: FaultBudget): Medium {
  return filtered(new RadioBus(network.hearers), (air, listener, sender) => {
    const fate = budget.left > 0 && air.observed[listener] !== SENDING ? (choices.pick(3) as Fate) : Fate.CLEAN;
    if (fate === Fate.CLEAN) return fate;
    budget.left--;
    budget.onFault?.(listener, sender, fate);
    return fate;
  });
}

/** Plays one slot of the real firmware from any state, along the current path of `choices`. */
export class SlotPlayer {
  readonly choices = new Choices();
  readonly level: NodeLevel;
  readonly linkCount: number;
  private readonly budget: FaultBudget = { left: 0 };
  private readonly keptBits: Int32Array;
  private readonly memoryAt: number;
  private readonly chains: number;
  private readonly packed: Int32Array;

  constructor(scenario: Scenario) {
    const medium = fallibleBus(scenario, this.choices, this.budget);
    this.level = new NodeLevel(scenario, 0, { medium, random: this.choices, arrivals: (): void => {} });
    const { bank } = this.level.stepper;
    this.linkCount = scenario.links.length;
    this.memoryAt = 2 * this.linkCount + 1;
    this.chains = Math.max(1, bank.history.length);
    this.packed = bank.pack();
    this.keptBits = new Int32Array(bank.rowLength);
    for (const cell of bank.cells.filter(({ name }) => this.level.mac.memory[name].lifetime === 'kept')) {
      writeCell(cell, this.keptBits, 0, cell.bit === undefined ? -1 : 1);
    }
  }

  /** Only before the first slot is played. */
  firstState(faults: number): State {
    this.budget.left = faults;
    return this.capture();
  }

  play(state: State): Slot | FirmwareError {
    this.restore(state);
    try {
      this.level.beginSlot(0);
      while (this.level.step());
      return this.level.endSlot();
    } catch (error) {
      if (!(error instanceof FirmwareError)) throw error;
      this.level.stepper.abandonSlot();
      this.level.endSlot();
      return error;
    }
  }

  /** Every slot is played as slot 0, so the chains move up by one: the next in turn comes first. */
  capture(): State {
    const { linkCount, memoryAt, keptBits, packed, chains } = this;
    const { queues, stepper } = this.level;
    const state = new Int32Array(memoryAt + chains * packed.length);
    state.set(queues.lengths);
    for (let link = 0; link < linkCount; link++)
      state[linkCount + link] = Number(queues.lastDelivered[link] === queues.sequences[link]);
    state[memoryAt - 1] = this.budget.left;
    for (let chain = 0, at = memoryAt; chain < chains; chain++) {
      const words = chain + 1 < chains ? stepper.bank.history[chain + 1] : stepper.bank.pack(packed);
      for (let word = 0; word < words.length; word++) state[at++] = words[word] & keptBits[word % keptBits.length];
    }
    return state;
  }

  private restore(state: State): void {
    const { linkCount, memoryAt, packed, chains } = this;
    const { queues, stepper } = this.level;
    for (let link = 0; link < linkCount; link++) {
      queues.lengths[link] = state[link];
      queues.sequences[link] = 0;
      queues.lastDelivered[link] = state[linkCount + link] - 1;
    }
    this.budget.left = state[memoryAt - 1];
    for (let chain = 0; chain < chains; chain++) {
      const words = state.subarray(memoryAt + chain * packed.length, memoryAt + (chain + 1) * packed.length);
      if (chain + 1 < chains) stepper.bank.history[chain].set(words);
      else stepper.bank.unpack(words);
    }
  }
}

export function keyOf(state: State): string {
  return Buffer.from(state.buffer).toString('latin1');
}

export function stateOf(key: string): State {
  const state = new Int32Array(key.length / 4);
  Buffer.from(state.buffer).write(key, 'latin1');
  return state;
}
