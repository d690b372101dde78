import { rowOf } from '../../hal/runtime/adjacency.js';
import { printable } from '../io/text/suggest.js';
import { siteOn } from '../scenario/channels.js';
import { ConflictMonitor } from '../scenario/network/conflict-monitor.js';
import type { Network } from '../scenario/network/network.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Clash } from './air-monitor.js';

export function linkText({ links }: Scenario, link: number): string {
  return printable(`${links[link].from}→${links[link].to}`);
}

function conflictingPair(network: Network, active: readonly number[]): number[] {
  const monitor = new ConflictMonitor(network);
  const sorted = active.toSorted((a, b) => a - b);
  const one = sorted.find((link) => sorted.some((other) => other > link && monitor.hasConflict([link, other]))) ?? 0;
  return [one, sorted.find((other) => other > one && monitor.hasConflict([one, other])) ?? 0];
}

/** Two of the links that conflict, and why. */
export function describeClash(scenario: Scenario, { links, channel }: Clash): { pair: number[]; text: string } {
  const { nodes } = scenario;
  const { network } = siteOn(scenario, channel);
  const { from, to } = network.links;
  const [one, other] = conflictingPair(network, links);
  const shared = [from[one], to[one]].find((node) => node === from[other] || node === to[other]);
  const [sender, receiver] = rowOf(network.hearers, from[one]).includes(to[other])
    ? [from[one], to[other]]
    : [from[other], to[one]];
  const reason = shared === undefined ? `${nodes[receiver]} hears ${nodes[sender]}` : `they share ${nodes[shared]}`;
  const where = channel === scenario.channels.home ? '' : ` on channel ${channel}`;
  return {
    pair: [one, other],
    text: `${linkText(scenario, one)} and ${linkText(scenario, other)} sent together${where}, though ${printable(reason)}`,
  };
}
