import { Fate, filtered } from '../../boards/faults/signal-filter.js';
import { ChannelSwitch } from '../../boards/sim/channel-switch.js';
import { RadioBus } from '../../boards/sim/radio-bus.js';
import { type Medium, SENDING } from '../../hal/runtime/air.js';
import { type ChannelSite, siteOn } from '../scenario/channels.js';
import { pairKey } from '../scenario/network/network.js';
import type { Scenario } from '../scenario/scenario.js';

/** Decides by how many steps a signal fares worse than it could, from 0 to `most`: clean, garbled, unsensed. */
export type Spoiler = (most: number, listener: number, sender: number) => number;

/** The channel of a proof: each direction is at its best, but for what the spoiler does. */
export function fallibleBus(scenario: Scenario, spoil?: Spoiler): Medium {
  const { channels } = scenario;
  return channels.siteOn
    ? new ChannelSwitch((channel) => busOf(siteOn(scenario, channel), spoil))
    : busOf(scenario, spoil);
}

function busOf({ network, propagation }: ChannelSite, spoil?: Spoiler): Medium {
  const bus = new RadioBus(network.hearers);
  if (!propagation && !spoil) return bus;
  const fates = new Map<number, Fate>();
  return filtered(bus, (air, listener, sender) => {
    if (air.tuner.channels[listener] !== air.tuner.channels[sender]) return Fate.UNSENSED;
    const pair = pairKey(sender, listener);
    const best = fates.get(pair) ?? propagation?.bestFate(sender, listener) ?? Fate.CLEAN;
    fates.set(pair, best);
    if (!spoil || best === Fate.UNSENSED || air.observed[listener] === SENDING) return best;
    return (best + spoil(Fate.UNSENSED - best, listener, sender)) as Fate;
  });
}
