import { rowOf } from '../../hal/runtime/adjacency.js';
import { printable } from '../io/text/suggest.js';
import { ConflictMonitor } from '../scenario/network/conflict-monitor.js';
import type { Scenario } from '../scenario/scenario.js';

export function linkText({ links }: Scenario, link: number): string {
  return printable(`${links[link].from}→${links[link].to}`);
}

/** Two of a slot's active links that conflict. */
export function conflictingPair({ network }: Scenario, active: readonly number[]): number[] {
  const monitor = new ConflictMonitor(network);
  const sorted = active.toSorted((a, b) => a - b);
  const one = sorted.find((link) => sorted.some((other) => other > link && monitor.hasConflict([link, other]))) ?? 0;
  return [one, sorted.find((other) => other > one && monitor.hasConflict([one, other])) ?? 0];
}

export function conflictText(scenario: Scenario, pair: readonly number[]): string {
  const { nodes, network } = scenario;
  const { from, to } = network.links;
  const [one, other] = pair;
  const shared = [from[one], to[one]].find((node) => node === from[other] || node === to[other]);
  const [sender, receiver] = rowOf(network.hearers, from[one]).includes(to[other])
    ? [from[one], to[other]]
    : [from[other], to[one]];
  const reason = shared === undefined ? `${nodes[receiver]} hears ${nodes[sender]}` : `they share ${nodes[shared]}`;
  return `${linkText(scenario, one)} and ${linkText(scenario, other)} sent together, though ${printable(reason)}`;
}
