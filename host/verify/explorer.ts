import { SlottedRadio } from '../../hal/runtime/slotted-radio.js';
import { FirmwareError } from '../engine/firmware-error.js';
import type { Scenario } from '../scenario/scenario.js';
import { changedBetween, reachableValues } from './hidden-state.js';
import { keyOf, SlotPlayer, type State, stateOf } from './slot-player.js';

/** One slot on the way to a violation: the queues with which it begins, and the outcome of each choice in it. */
export interface Move {
  readonly queues: readonly number[];
  readonly path: readonly number[];
}

interface Origin {
  readonly from: string;
  readonly path: readonly number[];
}

const PLAYS_PER_PAUSE = 2000;
/** State that toggles would look unchanged at some moments, so the looks come after odd and even counts. */
const LOOKS_AFTER = new Set([1, 2, 7, 100, 1001]);

/** Visits every reachable state, breadth first, so the first violation is one of the fewest slots. */
export class Explorer {
  plays = 0;
  violation: readonly Move[] | undefined;
  /** What shows that the firmware has state outside HAL memory. */
  hiddenState: string | undefined;
  /** In the order found. A state is that of a slot whose packets have arrived. */
  private readonly origins = new Map<string, Origin | undefined>();
  private readonly player: SlotPlayer;
  private readonly firstLook: Map<string, unknown>;

  constructor(
    scenario: Scenario,
    private readonly queueBound: number,
    private readonly faults: number,
    private readonly maxStates: number,
  ) {
    this.player = new SlotPlayer(scenario);
    this.firstLook = this.look();
  }

  get states(): number {
    return this.origins.size;
  }

  /** Pauses now and then, so that the caller can stop it. */
  *explore(): Generator<void> {
    const { player } = this;
    const { choices } = player;
    yield* this.add(player.firstState(this.faults), undefined);
    for (const from of this.origins.keys()) {
      const state = stateOf(from);
      choices.follow([]);
      let isFirstPath = true;
      do {
        const slot = player.play(state);
        const next = player.capture();
        const key = keyOf(next);
        const isNew = !this.origins.has(key);
        this.hiddenState ??= player.level.stepper.bank.findMisfit()?.cause;
        if (LOOKS_AFTER.has(++this.plays)) this.lookAgain();
        if (!choices.isRepeatable || ((isNew || isFirstPath) && !this.repeats(state, key))) {
          this.lookAgain();
          this.hiddenState ??= 'the same state and draws gave two results, as Math.random or a clock would';
        }
        if (!this.hiddenState && (slot instanceof FirmwareError || slot.conflict)) {
          this.lookAgain();
          if (!this.hiddenState) this.violation = this.movesTo({ from, path: choices.path });
        }
        if (this.hiddenState || this.violation) return;
        if (isNew) yield* this.add(next, { from, path: [...choices.path] });
        if (this.plays % PLAYS_PER_PAUSE === 0) yield;
        isFirstPath = false;
      } while (choices.advance());
    }
    this.lookAgain();
  }

  /** Adds a state, and all that arrivals can make of it. Those of a known state are known too. */
  private *add(state: State, origin: Origin | undefined): Generator<void> {
    const found = [state];
    this.origins.set(keyOf(state), origin);
    for (const shorter of found) {
      for (let link = 0; link < this.player.linkCount; link++) {
        if (shorter[link] >= this.queueBound) continue;
        const longer = shorter.with(link, shorter[link] + 1);
        const key = keyOf(longer);
        if (this.origins.has(key)) continue;
        this.origins.set(key, origin);
        if (found.push(longer) % PLAYS_PER_PAUSE === 0 || this.states > this.maxStates) yield;
      }
    }
    if (this.states > this.maxStates) yield;
  }

  private repeats(state: State, key: string): boolean {
    this.player.play(state);
    return this.player.choices.isRepeatable && keyOf(this.player.capture()) === key;
  }

  private movesTo(last: Origin): Move[] {
    const moves: Move[] = [];
    for (let origin: Origin | undefined = last; origin; origin = this.origins.get(origin.from)) {
      moves.push({ queues: Array.from(stateOf(origin.from).subarray(0, this.player.linkCount)), path: origin.path });
    }
    return moves.reverse();
  }

  private look(): Map<string, unknown> {
    const { installed, bank } = this.player.level.stepper;
    const memories = new Set<object>(bank.memories);
    return reachableValues(
      installed,
      (value) => value instanceof SlottedRadio || memories.has(value) || value === globalThis,
    );
  }

  private lookAgain(): void {
    const name = changedBetween(this.firstLook, this.look());
    if (name !== undefined) this.hiddenState ??= `\`${name}\` changes`;
  }
}
