import { isImageMac } from '../../hal/runtime/bank.js';
import { SlottedRadio } from '../../hal/runtime/slotted-radio.js';
import { FirmwareError } from '../engine/firmware-error.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Draw } from '../trace/slot-record.js';
import { CrossChecks, type Flaw } from './cross-checks.js';
import { HiddenState } from './hidden-state.js';
import type { Model } from './model.js';
import { type Move, SlotPlayer, type State } from './slot-player.js';
import { NO_STATE, StateStore } from './state-store.js';

/** From power-on to a violation. */
export interface Way {
  readonly bootDraws: readonly Draw[];
  readonly moves: readonly Move[];
}

/** How a search ends, unless it has visited every state. */
export type Finding =
  | Exclude<Flaw, { kind: 'unrepeatable' }>
  | { readonly kind: 'violation'; readonly way: Way }
  | { readonly kind: 'hidden state'; readonly cause: string }
  | { readonly kind: 'endless drops' }
  | { readonly kind: 'too many states' };

const PLAYS_PER_PAUSE = 2000;
/** State that toggles would look unchanged at some moments, so the looks come after odd and even counts. */
const LOOKS_AFTER = new Set([1, 2, 7, 100, 1001]);
/** A long queue may stay long however many packets leave, so a loop that trims one has no end of paths. */
const MOST_DROPS = 32;
const POWER_ONS_LOOKED_AT = 16;
const UNREPEATABLE = 'the same state and draws gave two results, as Math.random or a clock would';

/** Visits every reachable state, breadth first, so the first violation is one of the fewest slots. */
export class Explorer {
  plays = 0;
  /** The states whose slots have all been played, and how far from power-on the search is. */
  finished = 0;
  slots = 0;
  hasSentData = false;
  readonly player: SlotPlayer;
  readonly hidden: HiddenState;
  private readonly mostRemoved: number;
  private readonly store: StateStore;
  private readonly checks: CrossChecks;

  constructor(
    scenario: Scenario,
    model: Model,
    private readonly maxStates: number,
  ) {
    this.player = new SlotPlayer(scenario, model);
    this.mostRemoved = (model.horizon ?? Infinity) + scenario.layout.burst + MOST_DROPS;
    this.store = new StateStore(this.player.stateLength, this.player.leastCount);
    this.checks = new CrossChecks(scenario, this.player);
    const { powerOns = [], level } = this.player;
    // The bank of compiled firmware watches for stray writes itself.
    const memories = new Set<object>(isImageMac(level.mac) ? level.stepper.installed : level.stepper.bank.memories);
    this.hidden = new HiddenState(
      [
        ...Object.values(level.mac.invariants ?? {}),
        ...powerOns.flatMap((ways) => ways.slice(0, POWER_ONS_LOOKED_AT).map(({ firmware }) => firmware)),
      ],
      (value) => value instanceof SlottedRadio || memories.has(value),
    );
  }

  get states(): number {
    return this.store.count;
  }

  /** Pauses now and then, so that the caller can stop it. */
  *explore(): Generator<void, Finding | undefined> {
    const finding = yield* this.search();
    // Whatever else was found may be the work of hidden state.
    const cause = this.hidden.change();
    return cause ? { kind: 'hidden state', cause } : finding;
  }

  private *search(): Generator<void, Finding | undefined> {
    const { player, store } = this;
    if (!player.powerOns) return { kind: 'too many states' };
    for (const state of player.firstStates()) {
      if (!this.add(state, NO_STATE)) return { kind: 'too many states' };
      if (store.count % PLAYS_PER_PAUSE === 0) yield;
    }
    const next = new Int32Array(player.stateLength);
    for (let id = 0; id < store.count; this.finished = ++id) {
      if (store.isCovered(id)) continue;
      const state = store.get(id);
      this.slots = store.slotsTo(id);
      player.choices.restart();
      do {
        const finding = this.visit(id, state, next);
        if (finding) return finding;
        if (this.plays % PLAYS_PER_PAUSE === 0) yield;
      } while (player.choices.advance());
    }
    return undefined;
  }

  private visit(id: number, state: State, next: State): Finding | undefined {
    const slot = this.player.play(state, next);
    const isViolation =
      slot instanceof FirmwareError ||
      slot.broken !== undefined ||
      (slot.conflict && !this.player.model.allowsConflicts);
    this.hasSentData ||= !(slot instanceof FirmwareError) && slot.active.length > 0;
    const isNew = this.store.find(next) === NO_STATE;
    const cause =
      this.player.level.stepper.bank.findMisfit()?.cause ??
      (++this.plays <= 1001 && LOOKS_AFTER.has(this.plays) ? this.hidden.change() : undefined);
    if (cause) return { kind: 'hidden state', cause };
    if (!isViolation && this.player.queues.mostRemoved > this.mostRemoved) return { kind: 'endless drops' };
    const flaw = this.checks.flawOf(state, next, slot, isNew || isViolation);
    if (flaw?.kind === 'unrepeatable') return { kind: 'hidden state', cause: UNREPEATABLE };
    if (isViolation) return this.wayThrough(id);
    if (flaw) return flaw;
    return isNew && !this.add(next, id) ? { kind: 'too many states' } : undefined;
  }

  private add(state: State, parent: number): boolean {
    this.store.add(state, parent);
    return this.store.count <= this.maxStates && !this.store.isFull;
  }

  /** The current path is the last move. Earlier ones are not stored, and are searched for again. */
  private wayThrough(last: number): Finding {
    const { player, store } = this;
    const moves = [player.moveFrom(store.get(last))];
    const next = new Int32Array(player.stateLength);
    for (let id = last; store.parentOf(id) !== NO_STATE; id = store.parentOf(id)) {
      const [from, to] = [store.get(store.parentOf(id)), store.get(id)];
      for (player.choices.restart(); ; ) {
        player.play(from, next);
        if (next.every((word, at) => word === to[at])) break;
        if (!player.choices.advance()) return { kind: 'hidden state', cause: UNREPEATABLE };
      }
      moves.push(player.moveFrom(from));
    }
    return { kind: 'violation', way: { bootDraws: player.bootDrawsOf(store.get(last)), moves: moves.reverse() } };
  }
}
