// Faults that spoil frames on their way from one node to another.
import { scramble, subkey, toUnit } from '../../hal/runtime/random.js';
import { type FaultContext, type FaultOf, isAlong } from './fault.js';
import { fateOn } from './lossy-channel.js';
import { Fate, type Judge, signalKey } from './signal-filter.js';

export function loss(fault: FaultOf<'loss'>, { keyOf }: FaultContext): Judge {
  return ({ slot, phase }, listener, sender) =>
    isAlong(fault, sender, listener) ? fateOn(fault, signalKey(keyOf(slot), phase, listener, sender)) : Fate.CLEAN;
}

export function linkDown(fault: FaultOf<'link-down'>): Judge {
  return (_, listener, sender) =>
    isAlong(fault, sender, listener) || isAlong(fault, listener, sender) ? Fate.UNSENSED : Fate.CLEAN;
}

/**
 * Gilbert–Elliott, with a chain for each pair of nodes that moves once a slot. The chain is written as one that is
 * now and then drawn afresh, so its state in any slot is found by looking back, and a snapshot need not hold it.
 */
export function burstyLoss(fault: FaultOf<'bursty-loss'>, { keyOf }: FaultContext): Judge {
  const redraw = 1 / fault.meanGood + 1 / fault.meanBad;
  const badShare = fault.meanBad / (fault.meanGood + fault.meanBad);
  const known = new Map<number, { slot: number; isBad: boolean }>();
  const isBadIn = (slot: number, pair: number): boolean => {
    const latest = known.get(pair);
    for (let earlier = slot; ; earlier--) {
      if (earlier === latest?.slot) return latest.isBad;
      const key = subkey(~keyOf(earlier), pair);
      if (earlier <= fault.at || toUnit(key) < redraw) return toUnit(scramble(~key)) < badShare;
    }
  };
  return ({ slot, phase }, listener, sender) => {
    if (!isAlong(fault, sender, listener)) return Fate.CLEAN;
    const pair = (Math.min(sender, listener) << 16) | Math.max(sender, listener);
    const isBad = isBadIn(slot, pair);
    known.set(pair, { slot, isBad });
    const channel = { miss: 0, loss: isBad ? fault.badLoss : fault.goodLoss };
    return fateOn(channel, signalKey(keyOf(slot), phase, listener, sender));
  };
}
