import { counted, figure } from '../io/text/format.js';
import { someOf } from '../io/text/suggest.js';
import type { ResolvedNetwork } from './resolve-network.js';
import type { Traffic } from './traffic/traffic.js';

/** A packet takes over ten tries. */
const WEAK = 0.1;

/** Warnings of links that deliver nothing, and of those that hold a picked load down. */
export function weakLinkWarnings(
  { network: { nodeNames, links }, reliability = [] }: ResolvedNetwork,
  traffic: Traffic,
): string[] {
  const nameOf = (link: number): string => `${nodeNames[links.from[link]]}→${nodeNames[links.to[link]]}`;
  const all = [...reliability.keys()];
  const dead = all.filter((link) => reliability[link] === 0);
  const weak = all
    .filter((link) => reliability[link] > 0 && reliability[link] < WEAK)
    .sort((a, b) => reliability[a] - reliability[b]);
  const tries = weak.map((link) => `${nameOf(link)} (${figure(1 / reliability[link])} tries a packet)`);
  return [
    dead.length > 0 &&
      `${counted(dead.length, 'link')} can never get a packet and its ACK across: ${someOf(dead.map(nameOf), 5)}. Each end must be heard at the other.`,
    traffic.isLoadPicked &&
      weak.length > 0 &&
      `the picked load is only ${traffic.load}, to leave room for ${counted(weak.length, 'weak link')}: ${someOf(tries, 3)}. ` +
        'network.minDelivery leaves such links out, and --load sets another load.',
  ].filter((warning) => typeof warning === 'string');
}
