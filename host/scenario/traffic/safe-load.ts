import { sumsAround } from '../network/conflict-graph.js';
import type { Network } from '../network/network.js';

const HEADROOM = 0.8;

/** For each link, an upper bound on the sum of `values` over it and the links that it conflicts with. */
function neighbourhoodSums(network: Network, values: readonly number[]): number[] {
  const [senders, receivers] = sumsAround(network, values);
  // Both sums hold the link itself, so it is taken off once.
  return values.map((value, link) => senders[link] + receivers[link] - value);
}

/**
 * A rate for the links or flows that have none of their own; `streams` counts them on each link.
 * Where the rates of a link and its conflicting links
 * add up to less than 1, any maximal schedule carries them.
 */
export function safeLoad(
  network: Network,
  ownRates: Float64Array,
  streams: Float64Array,
  reliability?: readonly number[],
  usableShare: number = 1,
): number {
  // No load is low enough for a link that delivers nothing, so that one counts as any other.
  const slotsPerPacket = (link: number): number => 1 / (reliability?.[link] || 1) / usableShare;
  const [taken, sharers] = [ownRates, streams].map((values) =>
    neighbourhoodSums(
      network,
      Array.from(values, (value, link) => value * slotsPerPacket(link)),
    ),
  );
  let load = 0.5;
  for (let link = 0; link < ownRates.length; link++) {
    // Where users' own rates leave nothing by this cautious count, a trickle is the best guess.
    const free = Math.max(HEADROOM * (1 - taken[link]), 0.01);
    if (sharers[link] > 0) load = Math.min(load, free / sharers[link]);
  }
  const unit = 10 ** Math.floor(Math.log10(load));
  return Number((Math.floor(load / unit + 1e-9) * unit).toPrecision(1));
}
