// Faults that spoil frames on their way from one node to another.
import type { Air } from '../../hal/runtime/air.js';
import { scramble, subkey, toUnit } from '../../hal/runtime/random.js';
import type { FaultContext, FaultOf } from './fault.js';
import { isLost } from './lossy-channel.js';
import { Luck } from './luck.js';
import type { Spoiler } from './signal-faults.js';
import { Fate } from './signal-filter.js';

export const LINK_DOWN: Spoiler = { hides: true, fateOf: () => Fate.UNSENSED };

interface ChainState {
  slot: number;
  isBad: boolean;
}

/**
 * Gilbert–Elliott, with a chain for each pair of nodes that moves once a slot. The chain is written as one that is
 * now and then drawn afresh, so its state in any slot is found by looking back, and a snapshot need not hold it.
 */
export class BurstyLoss implements Spoiler {
  readonly hides = false;
  private readonly luck: Luck;
  private readonly redraw: number;
  private readonly badShare: number;
  /** By pair: the latest that was looked up. */
  private readonly known = new Map<number, ChainState>();

  constructor(
    private readonly fault: FaultOf<'bursty-loss'>,
    private readonly context: FaultContext,
  ) {
    this.luck = new Luck(context.keyOf);
    this.redraw = 1 / fault.meanGood + 1 / fault.meanBad;
    this.badShare = fault.meanBad / (fault.meanGood + fault.meanBad);
  }

  fateOf(air: Air, listener: number, sender: number): Fate {
    const pair = sender < listener ? (sender << 16) | listener : (listener << 16) | sender;
    const state = this.known.get(pair) ?? this.begin(pair);
    if (state.slot !== air.slot) this.move(state, air.slot, pair);
    const loss = state.isBad ? this.fault.badLoss : this.fault.goodLoss;
    return loss > 0 && isLost(loss, this.luck.of(air, listener, sender)) ? Fate.GARBLED : Fate.CLEAN;
  }

  private begin(pair: number): ChainState {
    const state = { slot: -1, isBad: false };
    this.known.set(pair, state);
    return state;
  }

  private move(state: ChainState, slot: number, pair: number): void {
    for (let earlier = slot; earlier !== state.slot; earlier--) {
      const key = subkey(~this.context.keyOf(earlier), pair);
      if (earlier > this.fault.at && toUnit(key) >= this.redraw) continue;
      state.isBad = toUnit(scramble(~key)) < this.badShare;
      break;
    }
    state.slot = slot;
  }
}
