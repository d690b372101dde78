import { rowOf } from '../../hal/adjacency.js';
import type { Network } from '../network/network.js';

const HEADROOM = 0.8;

/** For each link, an upper bound on the sum of `values` over it and the links that it conflicts with. */
function neighbourhoodSums({ links, hearers }: Network, values: readonly number[]): number[] {
  const around = (ends: Int32Array): Float64Array => {
    const own = new Float64Array(links.nodeCount);
    for (let link = 0; link < links.count; link++) own[ends[link]] += values[link];
    return own.map((value, node) => rowOf(hearers, node).reduce((sum, hearer) => sum + own[hearer], value));
  };
  const sentAround = around(links.from);
  const receivedAround = around(links.to);
  // Both sums hold the link itself, so it is taken off once.
  return values.map((value, link) => sentAround[links.to[link]] + receivedAround[links.from[link]] - value);
}

/**
 * A rate for the links that have none of their own. Where the rates of a link and its conflicting links
 * add up to less than 1, any maximal schedule carries them.
 */
export function safeLoad(network: Network, ownRates: readonly (number | undefined)[]): number {
  const taken = neighbourhoodSums(
    network,
    ownRates.map((rate) => rate ?? 0),
  );
  const sharers = neighbourhoodSums(
    network,
    ownRates.map((rate) => (rate === undefined ? 1 : 0)),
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
